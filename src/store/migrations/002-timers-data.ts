// The pure half of migration 002: from the requests of format 001 to probations and leases.

interface Actor {
  id: string;
  name: string;
}

interface Policy {
  conditions?: { users?: { excludeUsers?: string[] } };
}

interface Step {
  policyId: string | null;
  preview: boolean;
  before: Policy | null;
  after: Policy | null;
}

interface Outcome {
  state: string;
  settlesAt?: number;
  createdId?: string;
  uncertain?: boolean;
  unseen?: boolean;
  doubtUntil?: number;
}

export interface OldRequest {
  number: number;
  status: string;
  createdAt: number;
  requester: Actor;
  plan: {
    steps: Step[];
    confirmWithin?: number;
    exclusion?: { user: Actor; end: { at: number } | { after: number } };
    ends?: { request: number; kind: string };
  };
  progress: {
    outcomes: Outcome[];
    startAt?: number;
    remindAt?: number;
    ending?: { at: number; by?: Actor };
    probation?: number;
  };
}

export interface OldStore {
  lastNumber: number;
  /** By number. */
  requests: OldRequest[];
  /** Oldest first for each policy, as JSON text. */
  versions: { id: string; seenAt: number; policy: string | null }[];
}

interface Probation {
  number: number;
  changes: { request: number; authors: Actor[] }[];
  deadline: number;
  objects: {
    kind: 'policy';
    id: string;
    preview: boolean;
    baseline: Policy | null;
    written: { request: number; state: Policy | null }[];
    run?: number;
  }[];
  fired: boolean;
  ending?: { how: string; by?: Actor };
}

interface Lease {
  number: number;
  policyId: string;
  user: Actor;
  since: number;
  grants: {
    request: number;
    by: Actor;
    endsAt: number;
    remindAt?: number;
    keepBy?: number;
    keptBy?: Actor;
    lapsed?: boolean;
  }[];
  seen: boolean;
  fired: boolean;
  run?: number;
  ending?: { at: number; how: string };
}

/** A timed end, or one that a request in mid-run would have got when it ended. */
interface Timer {
  number: number;
  kind: string;
  parent: OldRequest;
  at: number;
  /** The parent's steps that it reverses, as they were written. */
  steps: (Step & { policyId: string })[];
  end?: OldRequest;
}

const LONGEST_LAG = 600_000;

/** Also edits the progress of the requests that are applying. */
export function convertTimers(old: OldStore): {
  probations: Probation[];
  leases: Lease[];
  lastNumber: number;
} {
  let { lastNumber } = old;
  const byNumber = new Map(old.requests.map((request) => [request.number, request]));
  const timers: Timer[] = [];
  for (const request of old.requests) {
    const { plan, progress } = request;
    for (const outcome of progress.outcomes) {
      if (outcome.unseen) outcome.doubtUntil = (outcome.settlesAt ?? 0) + LONGEST_LAG;
    }
    const parent = plan.ends && byNumber.get(plan.ends.request);
    if (plan.ends && parent) {
      const steps = plan.steps
        .filter((_, index) => request.status !== 'applying' || isOpen(progress.outcomes[index]))
        .map((step) => ({ ...step, policyId: step.policyId ?? '', before: step.after, after: step.before }));
      timers.push({
        number: request.number,
        kind: plan.ends.kind,
        parent,
        at: progress.startAt ?? 0,
        steps,
        end: request,
      });
    } else if (request.status === 'applying') {
      for (const timer of timersInMidRun(request)) timers.push({ ...timer, number: ++lastNumber });
    }
  }
  const leases = leasesFrom(timers, old);
  return { probations: probationsFrom(timers, leases), leases, lastNumber };
}

const isOpen = (outcome?: Outcome): boolean => ['waiting', 'sent', 'accepted'].includes(outcome?.state ?? '');

const hasFired = (end?: OldRequest): boolean => end !== undefined && end.status !== 'approved';

function timersInMidRun(parent: OldRequest): Omit<Timer, 'number'>[] {
  const { plan, progress } = parent;
  const steps = plan.steps.flatMap((step, index) => {
    const { state = '', unseen, uncertain, createdId } = progress.outcomes[index] ?? {};
    const mayHaveLanded = ['sent', 'accepted', 'applied'].includes(state) || unseen || uncertain;
    return mayHaveLanded
      ? { ...step, policyId: step.policyId ?? createdId ?? `new ${parent.number} ${index}` }
      : [];
  });
  if (steps.length === 0) return [];
  const from = Math.max(...progress.outcomes.map(({ settlesAt }) => settlesAt ?? 0));
  const end = plan.exclusion?.end;
  return [
    ...(end ? [{ kind: 'exclusion', parent, steps, at: 'at' in end ? end.at : from + end.after }] : []),
    ...(plan.confirmWithin === undefined
      ? []
      : [{ kind: 'rollback', parent, steps, at: from + plan.confirmWithin }]),
  ];
}

/** Overlapping exclusions of one person become one lease, under the number of the last. */
function leasesFrom(timers: readonly Timer[], { versions }: OldStore): Lease[] {
  const leases: Lease[] = [];
  for (const { number, kind, parent, at, steps, end } of timers) {
    const user = parent.plan.exclusion?.user;
    const policyId = steps[0]?.policyId;
    if (kind !== 'exclusion' || !user || !policyId) continue;
    const rollback = timers.find((timer) => timer.parent === parent && timer.kind === 'rollback');
    const outcome = rollback?.end?.progress.ending;
    const grant = {
      request: parent.number,
      by: parent.requester,
      endsAt: at,
      remindAt: end?.progress.remindAt,
      ...(rollback && !outcome && { keepBy: rollback.at }),
      ...(outcome && (rollback.end?.status === 'cancelled' ? { keptBy: outcome.by } : { lapsed: true })),
    };
    const since = parent.progress.startAt ?? parent.createdAt;
    const own = versions.filter(({ id, seenAt }) => id === policyId && seenAt >= since);
    const has = ({ policy }: (typeof own)[number]): boolean =>
      policy !== null && excludedIn(JSON.parse(policy) as Policy).includes(user.id);
    const seen = parent.progress.outcomes[0]?.state === 'applied';
    const lease: Lease = { number, policyId, user, since, grants: [grant], seen, fired: hasFired(end) };
    if (end?.status === 'applying') lease.run = number;

    const removal = own.find(
      (version) => version.policy && !has(version) && end && version.seenAt > end.createdAt,
    );
    const endedAt = end?.progress.ending?.at;
    // An end wrote nothing if another overlapped it, or if its policy was deleted. The entry is then still to be
    // taken out, unless somebody has since restored the policy with it.
    const wasRestored =
      own.some(({ policy, seenAt }) => !policy && seenAt <= (endedAt ?? 0)) && own.at(-1)?.policy;
    if (removal) {
      const isOwnEnd = end?.progress.outcomes[0]?.state === 'applied';
      lease.ending = { at: removal.seenAt, how: isOwnEnd ? 'ended' : 'removed' };
    } else if (endedAt !== undefined && (wasRestored || !seen)) {
      lease.ending = { at: endedAt, how: 'ended' };
    }
    const rival = leases.find(
      (each) => !each.ending && each.policyId === policyId && each.user.id === user.id,
    );
    if (rival && !lease.ending) {
      Object.assign(lease, {
        since: rival.since,
        seen: seen || rival.seen,
        grants: [...rival.grants, grant],
      });
      lease.run ??= rival.run;
      rival.ending = { at: since, how: 'joined' };
    }
    leases.push(lease);
  }
  return leases;
}

const excludedIn = (policy: Policy): string[] => policy.conditions?.users?.excludeUsers ?? [];

function withoutUsers(policy: Policy | null, ids: readonly string[]): Policy | null {
  if (!policy || !excludedIn(policy).some((id) => ids.includes(id))) return policy;
  const kept = excludedIn(policy).filter((id) => !ids.includes(id));
  const users = { ...policy.conditions?.users, excludeUsers: kept.length ? kept : undefined };
  return { ...policy, conditions: { ...policy.conditions, users } };
}

/**
 * Rollbacks that share a policy become one probation, with the oldest baseline. It takes the earliest deadline,
 * since nobody agreed to put that one off.
 */
function probationsFrom(timers: readonly Timer[], leases: readonly Lease[]): Probation[] {
  const probations: Probation[] = [];
  const startOf = ({ parent }: Timer): number => parent.progress.startAt ?? parent.createdAt;
  const rollbacks = timers.filter(({ kind }) => kind === 'rollback').sort((a, b) => startOf(a) - startOf(b));
  for (const timer of rollbacks) {
    const { number, parent, at, steps, end } = timer;
    const probation: Probation = {
      number,
      changes: [{ request: parent.number, authors: [parent.requester] }],
      deadline: at,
      objects: [],
      fired: hasFired(end),
    };
    probations.push(probation);
    if (end?.progress.ending) {
      probation.ending =
        end.status === 'cancelled' ? { how: 'kept', by: end.progress.ending.by } : { how: 'over' };
      continue;
    }
    if (!end) parent.progress.probation = number;
    for (const { policyId: id, preview, before, after } of steps) {
      const leased = leases
        .filter(
          ({ policyId, since, ending }) =>
            policyId === id && since <= startOf(timer) && (ending?.at ?? Infinity) >= startOf(timer),
        )
        .map(({ user }) => user.id)
        .filter(
          (user) =>
            user === parent.plan.exclusion?.user.id || excludedIn(before ?? after ?? {}).includes(user),
        );
      const [baseline, state] = [withoutUsers(before, leased), withoutUsers(after, leased)];
      if (JSON.stringify(baseline) === JSON.stringify(state)) continue;
      const older = probations.find(
        (each) => each !== probation && each.objects.some((object) => object.id === id),
      );
      if (older) join(older, probation);
      const held = probation.objects.find((object) => object.id === id);
      const written = { request: parent.number, state };
      const run = end?.status === 'applying' ? number : undefined;
      if (held) Object.assign(held, { written: [...held.written, written], run: held.run ?? run });
      else probation.objects.push({ kind: 'policy', id, preview, baseline, written: [written], run });
    }
    if (probation.objects.length === 0) probation.ending = { how: 'over' };
  }
  return probations;
}

function join(older: Probation, probation: Probation): void {
  probation.changes.unshift(...older.changes);
  probation.objects.push(...older.objects);
  probation.deadline = Math.min(probation.deadline, older.deadline);
  older.objects = [];
  older.ending = { how: 'joined' };
}
