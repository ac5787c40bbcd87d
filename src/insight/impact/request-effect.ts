// What a request does to the whole tenant, for the head of its card.
import { amend } from '../../changes/amend';
import type { Core } from '../../changes/core';
import type { Headcount } from '../../graph/directory/census';
import type { Snapshot } from '../../graph/mirror/snapshot';
import { comparing, leadingIn } from '../../policy/analysis/compare';
import type { Named } from '../../policy/analysis/people/classes';
import { effectOn, saysNoEffect } from '../../policy/analysis/shifts/effect';
import { isPolicy } from '../../policy/content';
import { referencesIn } from '../../policy/fields/contents';
import { same } from '../../policy/json';
import type { Reference } from '../../policy/names';
import { objectFor, sayRequests, stepBetween, lastWritten, headOf } from '../../request/probation/probation';
import type { ChangeRequest, Plan, Step } from '../../request/request';
import { takeEffect } from '../../request/review/findings';
import { inSlices, MANY, mapOf, type Work } from '../../runtime/work';
import { isCounted, strengthsOf } from '../facts';
import { sidesOf } from './sides';

/** With no head counts every membership is allowed for. The census will soon do better, so this gives up early. */
const MOST_NODES_FOR_ANYBODY = 20_000;

/** What an effect was worked out from. */
interface Basis {
  digest: string;
  tenant: string;
  /** Undefined: the census did not have all that the request names. */
  people?: readonly Named[];
}

/** Returns the job. It works an effect out again only when the request, the tenant or a membership has changed. */
export function keepingEffects(core: Core): () => Promise<boolean> {
  let seen: { open?: string; snapshot?: Snapshot; census?: Headcount } = {};
  let people: readonly Named[] | undefined;
  let bases = new Map<number, Basis>();
  return async () => {
    const { store, tenant, log } = core;
    const open = await store.requests.openStatuses();
    const [snapshot, census] = [tenant.mirror.latest, tenant.census.latest];
    const { enforced: of, status } = snapshot;
    const isAsSeen = open === seen.open && snapshot === seen.snapshot && census === seen.census;
    if (status.refreshedAt === undefined || isAsSeen) return false;
    // The older list is kept if it will do, since its people are already sorted into classes.
    if (census !== seen.census && !(people && census && (await inSlices(areAlike(people, census.people)))))
      people = census?.people;
    const unstarted = await store.requests.withStatus(['pending', 'approved']);
    const waiting = unstarted.filter(({ progress }) => progress.impact);
    const next = new Map<number, Basis>();
    const references = waiting.length
      ? await inSlices(mapOf(snapshot.policies, ({ policy }) => referencesIn(policy)))
      : [];
    for (const request of waiting) {
      const { number, digest, progress, plan } = request;
      const coming = comingBeside(request, unstarted, snapshot);
      const state = JSON.stringify([of, status.incomplete, status.catalog.strength, coming.numbers]);
      const own = [...plan.steps, ...settledBy(plan), ...coming.steps]
        .flatMap(({ before, after }) => [before, after])
        .filter(isPolicy);
      const named = [...references, ...(await inSlices(mapOf(own, referencesIn)))].flat();
      const basis = { digest, tenant: state, people: isCounted(census, named) ? people : undefined };
      next.set(number, basis);
      const last = bases.get(number);
      if (progress.effect && last?.digest === digest && last.tenant === state && last.people === basis.people)
        continue;
      const { sentences, isNone } = await effectsOf(
        core,
        snapshot,
        request,
        coming,
        named,
        basis.people,
      ).catch((error: unknown) => {
        log.error({ err: error, request: number }, 'Working out the effect failed');
        return { sentences: ['Its effect on the whole tenant could not be worked out.'], isNone: false };
      });
      const effect = { sentences, of, isNone };
      if (!same(progress.effect, effect))
        await amend(core, number, (ledger) => takeEffect(ledger, effect, core.rules));
    }
    [seen, bases] = [{ open, snapshot, census }, next];
    return true;
  };
}

function* areAlike(old: readonly Named[], fresh: readonly Named[]): Work<boolean> {
  if (old.length !== fresh.length) return false;
  const answers = yield* mapOf(
    old.entries(),
    ([at, { id, name, kind, memberOf = new Set<string>() }]) => {
      const other = fresh[at];
      return (
        other?.id === id &&
        other.name === name &&
        other.kind === kind &&
        other.memberOf?.size === memberOf.size &&
        [...memberOf].every((group) => other.memberOf?.has(group))
      );
    },
    MANY,
  );
  return !answers.includes(false);
}

/** The changes from their baselines that stand or fall with a plan. One that leaves a probation takes only its own policy along. */
function settledBy({ steps, probations = [] }: Plan): Step[] {
  const isOwn = ({ policyId }: Step): boolean => steps.some((step) => step.policyId === policyId);
  return probations.flatMap(({ effect, whole }) =>
    effect === 'keeps' ? whole : effect === 'leaves' ? whole.filter(isOwn) : [],
  );
}

/** What the bot is already set to write, by request. */
interface Coming {
  numbers: number[];
  steps: Step[];
}

/** The rollbacks and approved changes of other policies and locations. A temporary exclusion ends by itself, and is left out. */
function comingBeside(
  { number, plan }: ChangeRequest,
  unstarted: readonly ChangeRequest[],
  { probations }: Snapshot,
): Coming {
  const isOwn = ({ policyId }: Step): boolean =>
    policyId !== null && plan.steps.some((step) => step.policyId === policyId);
  const all = [
    ...probations.map((probation) => ({
      number: headOf(probation),
      steps: probation.objects.flatMap((object) => stepBetween(object, lastWritten(object), object.baseline)),
    })),
    ...unstarted.flatMap((other) =>
      other.status === 'approved' && other.number !== number && !other.plan.exclusion
        ? { number: other.number, steps: other.plan.steps }
        : [],
    ),
  ].filter(({ steps }) => !steps.some(isOwn));
  return { numbers: all.map((each) => each.number), steps: all.flatMap(({ steps }) => steps) };
}

/** "No effect" may hold only until a timer of another policy fires, so it is tried in that future too. */
async function effectsOf(
  core: Core,
  snapshot: Snapshot,
  request: ChangeRequest,
  coming: Coming,
  named: readonly Reference[],
  people?: readonly Named[],
): Promise<{ sentences: string[]; isNone: boolean }> {
  const now = await effectWithWhatItKeeps(core, snapshot, request, named, people);
  const isNone = saysNoEffect(now) && !now.some((sentence) => sentence.startsWith(TOGETHER));
  if (!isNone || coming.steps.length === 0) return { sentences: now, isNone };
  const done = coming.steps.map((step) => ({ ...step, before: step.after }) as Step);
  const later = await effectOf(core, snapshot, [...request.plan.steps, ...done], named, people);
  if (saysNoEffect(later)) return { sentences: now, isNone };
  const lead = `It has no effect now, but will have one after the rollback or scheduled change of ${sayRequests(coming.numbers)}:`;
  return { sentences: [lead, ...later], isNone: false };
}

const TOGETHER = 'Together with';

/** A harmless edit can keep an earlier change that is not, so that is told too. */
async function effectWithWhatItKeeps(
  core: Core,
  snapshot: Snapshot,
  { plan }: ChangeRequest,
  named: readonly Reference[],
  people?: readonly Named[],
): Promise<string[]> {
  const [own, settled] = [await effectOf(core, snapshot, plan.steps, named, people), settledBy(plan)];
  if (settled.length === 0) return own;
  const rest = plan.steps
    .filter(({ policyId }) => !settled.some((step) => step.policyId === policyId))
    // What is on probation, and not among those, ends as its baseline.
    .map((step) =>
      snapshot.probations.some((each) => objectFor(each, step))
        ? ({ ...step, before: step.after } as Step)
        : step,
    );
  const whole = (await effectOf(core, snapshot, [...settled, ...rest], named, people)).filter(
    (sentence) => !own.includes(sentence),
  );
  const earlier = sayRequests((plan.probations ?? []).flatMap(({ requests }) => requests));
  return whole.length ? [...own, `${TOGETHER} ${earlier}:`, ...whole] : own;
}

async function effectOf(
  { tenant }: Core,
  snapshot: Snapshot,
  steps: readonly Step[],
  named: readonly Reference[],
  people?: readonly Named[],
): Promise<string[]> {
  const { before, after } = sidesOf(snapshot, steps);
  const { catalog, incomplete } = snapshot.status;
  const strengths = strengthsOf(catalog);
  const knowledge = {
    names: await tenant.names.lookUp([...new Map(named.map((each) => [each.kind + each.id, each])).values()]),
    strengths: [strengths, strengths] as const,
    hasEveryLocation: true,
  };
  const hidden = incomplete
    ? ['Policies that use preview features could not be read, and are not counted.']
    : [];
  if (people) return [...(await inSlices(effectOn(people, before, after, knowledge))), ...hidden];
  const leading = leadingIn(
    await inSlices(comparing(before, after, { ...knowledge, mostNodes: MOST_NODES_FOR_ANYBODY })),
  );
  const sentences = leading.length ? leading : ['No effect while the other policies stay as they are.'];
  return [...sentences, 'Head counts are not known yet.', ...hidden];
}
