// The impact line on an approval card.
import { amend } from '../../changes/amend';
import type { Core } from '../../changes/core';
import type { Account } from '../../graph/directory/people';
import { isGraphFault } from '../../graph/transport/graph-fault';
import {
  blindSpots,
  concernsLegacyClients,
  ifOn,
  isBeyondReplay,
  type Gap,
} from '../../policy/evaluate/replay/blind-spots';
import { stepsJudged } from '../../request/decision';
import type { ChangeRequest, ImpactLine } from '../../request/request';
import { markImpact, takeImpact } from '../../request/review/findings';
import { directionOf } from '../../request/steps/direction';
import { stepsOf } from '../../request/steps/progress';
import { explain } from '../../runtime/fault';
import { inSlices } from '../../runtime/work';
import { sayBasis, sayGaps, saySummary } from './summary';
import { replayable, sidesOf, type Replayable } from './sides';
import { DirectoryReplay, scanSignIns } from './sign-in-scan';
import { TeamsAccess } from './teams-access';
import { findUnregistered } from './unregistered';

const DAYS = 7;
/** Twenty pages, which Graph's limit stretches to forty seconds. */
const MOST_SIGN_INS = 20_000;

/**
 * Works out one waiting request's line, for the first time or because the tenant has changed.
 * The card is up already, and approval never waits for this.
 */
export async function addNextImpactLine(core: Core): Promise<boolean> {
  const { enforced, status } = core.tenant.mirror.latest;
  const wanting = await core.store.requests.wantingImpact(enforced);
  const request = wanting.find(({ progress }) => progress.impact === 'wanted') ?? wanting[0];
  if (!request || status.refreshedAt === undefined) return false;
  // A replay can take a while, and no card is to show an old figure meanwhile.
  for (const { number, progress } of wanting) {
    if (typeof progress.impact === 'object' && !progress.impact.outdated)
      await amend(core, number, (ledger) => markImpact(ledger.request, enforced));
  }
  const of = core.tenant.mirror.latest.enforced;
  const line = await impactOf(core, request).catch((error: unknown): ImpactLine => {
    core.log.error({ err: error, request: request.number }, 'Replaying sign-ins failed');
    return { summary: 'not available, as the replay failed. Approval still works.', warnings: [] };
  });
  await amend(core, request.number, (ledger) => takeImpact(ledger, { ...line, of }, core.rules));
  return true;
}

async function impactOf(core: Core, request: ChangeRequest): Promise<ImpactLine> {
  const own = stepsJudged({ ...request.plan, steps: stepsOf(request).map(({ step }) => step) });
  const sides = replayable(sidesOf(core.tenant.mirror.latest, own), own);
  const steps = sides.edits;
  const unregistered = await findUnregistered(core, steps, 'background');
  const gaps = [...blindSpots(steps), ...unregistered.gaps];
  const line = isBeyondReplay(steps)
    ? { summary: sayGaps(gaps), warnings: [] }
    : await replayed(core, request, sides, gaps, unregistered.people);
  return {
    ...line,
    warnings: [...unregistered.warnings, ...line.warnings],
    ...(unregistered.people > 0 && { unregistered: unregistered.people }),
  };
}

async function replayed(
  core: Core,
  request: ChangeRequest,
  sides: Replayable,
  gaps: readonly Gap[],
  unregistered: number,
): Promise<ImpactLine> {
  const steps = sides.edits;
  const replay = new DirectoryReplay(core, sides.before, sides.after, sides.locations);
  const teams = await inSlices(TeamsAccess.of(sides, await keyPeople(core, request)));
  try {
    const sample = await scanSignIns(core, {
      days: DAYS,
      most: MOST_SIGN_INS,
      priority: 'background',
      withLegacyLog: concernsLegacyClients(steps),
      onPage: async (rows) => {
        await inSlices(teams.add(rows));
        await replay.add(rows);
      },
    });
    const impact = replay.result();
    const isLoosening = directionOf(stepsJudged(request.plan)) === 'loosens';
    const hasSessionControls = steps.some(
      ({ before, after }) => ifOn(before)?.sessionControls ?? ifOn(after)?.sessionControls,
    );
    return {
      summary: saySummary(impact, sample, {
        gaps: [...gaps, ...sample.gaps, ...replay.gaps()],
        isLoosening,
        unregistered,
      }),
      basis: `${sayBasis(impact, sample, 'replayed')}${hasSessionControls ? ' Session controls are not counted.' : ''}`,
      blocked: impact.newlyBlocked.people,
      warnings: teams.warnings(request.requester.id),
    };
  } catch (error) {
    if (!isGraphFault(error)) throw error;
    return {
      summary: 'not available, as the sign-in log cannot be read. Approval still works.',
      basis: explain(error),
      warnings: teams.warnings(request.requester.id),
    };
  }
}

/** The requester and the approvers, as far as they can be read. */
async function keyPeople({ tenant, access }: Core, { requester }: ChangeRequest): Promise<Account[]> {
  const found = await Promise.allSettled([tenant.people.getMany([requester.id]), access.approvers()]);
  const people = found.flatMap((result) => (result.status === 'fulfilled' ? result.value : []));
  return [...new Map(people.map((person) => [person.id, person])).values()];
}
