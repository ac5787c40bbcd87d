// The request that starts a rollout, or takes one up again.
import type { Core } from '../../changes/core';
import type { Proposal } from '../../changes/plan/proposal';
import { withDependencies } from '../../changes/review/dependence';
import { differencesInWords, inWords } from '../../policy/content';
import { coverageOf } from '../../policy/coverage';
import { ENABLED, REPORT_ONLY, type SavedPolicy } from '../../policy/policy';
import type { Told } from '../../request/decision';
import { withoutLeased } from '../../request/lease/lease';
import { headOf } from '../../request/probation/probation';
import { lastingCopy, liveIn, type Rollout } from '../../request/rollout/rollout';
import {
  EVERYBODY,
  ringPolicy,
  whyNotARing,
  type Gate,
  type Ring,
  type RolloutTerms,
} from '../../request/rollout/terms';
import { createStep, updateStep } from '../../request/steps/build';
import { Refusal } from '../../runtime/refusal';
import { sayDuration } from '../../runtime/text/duration';
import { count } from '../../runtime/text/wording';
import { impactByRing, MOST_MEMBERS } from './rings';

/** `groups` are the rings before the last. `continuing.from` is the ring to put in force, from 1. */
export async function proposeRollout(
  core: Core,
  saved: SavedPolicy,
  groups: readonly Ring[],
  { wait, minSignIns, threshold }: Gate,
  continuing?: { rollout: Rollout; from: number; title: string },
): Promise<Proposal> {
  const snapshot = core.tenant.mirror.latest;
  await requireFree(core, saved, continuing?.rollout);
  const policy = withoutLeased(saved, snapshot.leases);
  const rings: Ring[] = [];
  for (const { id, name } of groups) {
    const why = whyNotARing(policy, { id, name });
    if (why)
      throw new Refusal(
        `${name} cannot be a ring of "${policy.displayName}".`,
        `${why}${continuing ? ' Roll this rollout back, and start one with other rings.' : ''}`,
      );
    rings.push({ id, name, members: (await core.tenant.people.membersOfGroup(id, MOST_MEMBERS)).length });
  }
  rings.push({ id: EVERYBODY, name: 'everybody' });

  const { rollout, from = 1 } = continuing ?? {};
  const ring = liveIn(snapshot, rollout?.copy?.id);
  const widest = ringPolicy({ policy, rings }, rings.length);
  const steps = withDependencies(
    {
      steps: [
        ring ? updateStep(ring, widest) : createStep(widest),
        updateStep(saved, { ...saved.policy, state: ENABLED }),
      ],
    },
    snapshot,
  );
  const copy = rollout && ring ? lastingCopy(rollout, ring, snapshot) : null;
  const continues = rollout && { number: rollout.number, turn: rollout.turn, copy };
  const terms: RolloutTerms = {
    policyId: saved.id,
    policy,
    dependsOn: steps[1]?.dependsOn,
    rings,
    wait,
    minSignIns,
    threshold,
    from,
    continues,
  };
  const facts = [
    ...(await changesSince(core, terms, rollout)),
    ...planInWords(terms, headCounts(core, terms), await impactByRing(core, saved, rings)),
  ];
  const gist =
    from > rings.length
      ? 'Leaves the policy on for everybody'
      : `▲ Tightens protection, from ring ${from} of ${rings.length} on`;
  return {
    title: continuing?.title ?? `Roll out "${policy.displayName}"`,
    steps: [],
    warnings: rollout?.pause?.kind === 'harm' ? [`It stopped itself before. ${rollout.pause.why}`] : [],
    decides: {
      kind: 'rollout',
      terms,
      steps,
      gist,
      outcome: rollout ? 'Rollout resumed' : 'Rollout started',
      facts,
    },
  };
}

export async function requireFree(
  { store }: Core,
  { id, policy }: SavedPolicy,
  own?: Rollout,
): Promise<void> {
  const [name, rollout] = [`"${policy.displayName}"`, await store.rollouts.of(id)];
  if (rollout && rollout.number !== own?.number)
    throw new Refusal(
      `${name} is in rollout #${rollout.number} already.`,
      `Send "rollouts ${rollout.number}" to see it.`,
    );
  if (policy.state === ENABLED && !own)
    throw new Refusal(`${name} is on already.`, 'Only a report-only policy can be rolled out.');
  if (policy.state !== ENABLED && policy.state !== REPORT_ONLY)
    throw new Refusal(
      `${name} is off.`,
      'Put it in report-only first, so that the log shows what it would do.',
    );
  const probation = (await store.probations.open()).find(({ objects }) =>
    objects.some((each) => [id, own?.copy?.id].includes(each.id)),
  );
  if (probation)
    throw new Refusal(
      `${name} has a change that has not been kept yet.`,
      `Have an approver keep request #${headOf(probation)}, or ask again after its rollback.`,
    );
}

function headCounts({ tenant }: Core, { policy, rings }: RolloutTerms): string[] {
  const covers = coverageOf(policy);
  const covered = tenant.census.latest?.people.filter((person) => covers(person) !== false).length;
  return rings.map(({ members }) => {
    if (members !== undefined) return count(members, 'member');
    return covered === undefined
      ? 'head count not known yet'
      : `up to ${count(covered, 'person', 'people')} in all`;
  });
}

function planInWords(
  { rings, from, wait, minSignIns, threshold }: RolloutTerms,
  sizes: string[],
  impacts: string[],
): Told['facts'] {
  const rule = (label: string, text: string): Told['facts'][number] => ({
    heading: 'How it goes',
    label,
    values: [text],
  });
  return [
    ...rings.map(({ name }, index) => ({
      heading: 'The rings',
      label: `Ring ${index + 1}`,
      values: [
        `${name}: ${sizes[index] ?? ''}`,
        index + 1 < from ? 'In force, with no further gate' : `Impact: ${impacts[index] ?? ''}`,
      ],
    })),
    rule(
      'Meanwhile',
      'An enabled copy covers the rings so far, less the same exclusions. For everybody else the policy stays in report-only',
    ),
    rule(
      'Each gate',
      `Opens after ${sayDuration(wait)} and ${count(minSignIns, 'sign-in')} in the ring, if the policy stopped ${threshold}% or less of them for good`,
    ),
    rule('On an edit', 'It pauses, and lets out whoever the policy no longer covers'),
    rule('On harm', 'The last ring is taken back, and it waits for a new approval'),
    rule('At the end', 'The policy itself is on, and the copy is deleted'),
    rule(
      'Roll back',
      'At any time, its requester or an approver can delete the copy and put the policy back in report-only',
    ),
  ];
}

/** An approver who takes a rollout up again sees every edit since its last approval. */
async function changesSince(
  { tenant }: Core,
  { policy, continues, dependsOn }: RolloutTerms,
  rollout?: Rollout,
): Promise<Told['facts']> {
  if (!rollout) return [];
  const pairs = [
    ['Edits to the policy, which every ring gets', { ...rollout.terms.policy, state: policy.state }, policy],
    ['Edits to the ring policy, which this overwrites', rollout.copy?.policy, continues?.copy],
  ] as const;
  const facts: Told['facts'] = rollout.pause
    ? [{ heading: 'Why it is paused', label: 'Cause', values: [rollout.pause.why] }]
    : [];
  for (const [heading, before, after] of pairs) {
    if (!before || !after) continue;
    for (const { label, added, removed } of differencesInWords(
      before,
      after,
      await tenant.names.exactlyOf(before, after),
    ))
      facts.push({
        heading,
        label,
        values: [...added.map((each) => `+ ${each}`), ...removed.map((each) => `− ${each}`)],
      });
  }
  const moved = tenant.mirror.latest.locations.filter(
    ({ id }) => dependsOn?.[id] !== undefined && dependsOn[id] !== rollout.terms.dependsOn?.[id],
  );
  for (const { policy: location } of moved)
    facts.push(
      ...inWords(location, new Map()).map((line) => ({
        heading: `The location "${location.displayName}", as it is now`,
        ...line,
      })),
    );
  return facts;
}
