// What the sign-in log says of the newest ring since it began. It takes Entra's own verdicts, and replays nothing.
import type { Core } from '../../changes/core';
import type { Person } from '../../policy/coverage';
import { Places } from '../../policy/evaluate/conditions/places';
import { conditionsOf } from '../../policy/evaluate/conditions/tests';
import { concernsLegacyClients } from '../../policy/evaluate/replay/blind-spots';
import { isGuid } from '../../policy/json';
import { blocks, ENABLED } from '../../policy/policy';
import { wasInForce } from '../../request/lease/lease';
import { GRACE, type Evidence } from '../../request/rollout/gate';
import type { Rollout } from '../../request/rollout/rollout';
import { EVERYBODY } from '../../request/rollout/terms';
import { DAY } from '../../runtime/clock';
import { groupBy } from '../../runtime/group-by';
import { count, shorten } from '../../runtime/text/wording';
import { scanSignIns } from '../impact/sign-in-scan';
import { toAttempt, type Attempt } from '../why/attempt';
import { MOST_MEMBERS } from './rings';

const MOST_SIGN_INS = 200_000;
const MOST_NAMED = 10;

type Stop = Pick<Attempt, 'userId' | 'userName' | 'appName' | 'at'> & { key: string; unmet: string };

export async function readEvidence(
  core: Core,
  { terms, level, copy, since = 0 }: Rollout,
): Promise<Evidence> {
  const { tenant, store, clock } = core;
  const groups = [];
  for (const { id } of terms.rings.slice(0, level))
    groups.push(id === EVERYBODY ? undefined : new Set(await tenant.people.membersOfGroup(id, MOST_MEMBERS)));
  const [newest, earlier] = [groups.pop(), groups];
  // The earlier rings have proved themselves, and would drown this one. If they hold all of it, they are all there is.
  const isEarlier = (id: string): boolean => earlier.some((group) => group?.has(id));
  const isNothingNew = newest !== undefined && [...newest].every(isEarlier);
  const isInRing = (id: string): boolean => (newest?.has(id) ?? true) && (isNothingNew || !isEarlier(id));

  const leases = [
    ...(await store.leases.everOn(terms.policyId)),
    ...(await store.leases.everOn(copy?.id ?? '')),
  ];
  const at = clock.now();
  const [stops, gotIn] = [[] as Stop[], new Map<string, number>()];
  let [signIns, newestRow, lacksPolicies] = [0, 0, false];
  const [ids, enforcing] = [[terms.policyId, copy?.id], newest ? copy?.id : terms.policyId];
  // A block on other countries passes most people by, and that is evidence. A control that nobody had to meet is none,
  // nor are other people and other apps.
  const aims = conditionsOf(terms.policy, new Places([])).filter(
    ({ dimension }) => dimension === 'identity' || dimension === 'target',
  );
  const isAbout = (attempt: Attempt, person: Person): boolean =>
    blocks(terms.policy) &&
    aims.every(({ test }) => test({ ...attempt, identity: { kind: 'user', person } }) === true);
  const take = (attempt: Attempt, person: Person): void => {
    newestRow = Math.max(newestRow, attempt.at);
    if (attempt.at < since || attempt.isOutbound || !isInRing(attempt.userId)) return;
    const key = `${attempt.userId} ${attempt.appId}`;
    // Whoever is excluded for now gets in whatever the policy asks, which proves nothing.
    const isSpared = leases.some(
      (lease) =>
        lease.user.id === attempt.userId && [0, GRACE].some((ago) => wasInForce(lease, attempt.at - ago)),
    );
    if (isSpared && !attempt.applied?.some(({ id, isEnforced }) => isEnforced && ids.includes(id))) return;
    if (!attempt.cause) gotIn.set(key, Math.max(gotIn.get(key) ?? 0, attempt.at));
    lacksPolicies ||= attempt.applied === undefined;
    const own = attempt.applied?.filter(({ id, isEnforced }) => isEnforced && ids.includes(id)) ?? [];
    if (
      attempt.at > at - GRACE ||
      !(own.length || (attempt.passedBy.some((id) => id === enforcing) && isAbout(attempt, person)))
    )
      return;
    signIns++;
    const failure = own.find(({ failed }) => failed);
    const { userId, userName, appName } = attempt;
    if (failure)
      stops.push({ key, userId, userName, appName, at: attempt.at, unmet: failure.controls.join(', ') });
  };
  const sample = await scanSignIns(core, {
    days: (at - since) / DAY,
    most: MOST_SIGN_INS,
    priority: 'background',
    withLegacyLog: concernsLegacyClients([{ before: null, after: { ...terms.policy, state: ENABLED } }]),
    async onPage(rows) {
      const attempts = rows.flatMap((row) => toAttempt(row, store.tenantId) ?? []);
      const wanted = new Set(attempts.map(({ userId }) => userId).filter((id) => isGuid(id) && isInRing(id)));
      const people = new Map(
        (await tenant.people.recent([...wanted])).map((account) => [account.id, account]),
      );
      for (const attempt of attempts) take(attempt, people.get(attempt.userId) ?? { id: attempt.userId });
    },
  });

  const lasting = stops.filter(({ key, at: stoppedAt }) => (gotIn.get(key) ?? 0) < stoppedAt);
  const people = [...groupBy(lasting, ({ userId }) => userId).values()].sort((a, b) => b.length - a.length);
  const who = people.slice(0, MOST_NAMED).map(([{ userName, appName, unmet }, ...more]) => {
    const why = /^block$/i.test(unmet) ? 'blocked' : `did not meet ${unmet || 'its controls'}`;
    return `${shorten(userName, 80)}: ${count(more.length + 1, 'sign-in')}, such as to ${shorten(appName, 80)} (${why})`;
  });
  if (people.length > who.length) who.push(`And ${people.length - who.length} more people.`);
  const doubt = [
    lacksPolicies && 'The log does not say which policies applied.',
    sample.cutOffAt !== undefined && 'Only the newest part of the log could be read.',
    sample.gaps.length > 0 && 'The log of legacy clients could not be read in full.',
    newestRow === 0 && 'The log holds no sign-in since this ring began.',
    at >= since + terms.wait &&
      newestRow < since + terms.wait &&
      'The log has nothing from after the wait, so it may be late.',
  ].find((text) => text !== false);
  return { at, signIns, stopped: lasting.length, who, doubt };
}
