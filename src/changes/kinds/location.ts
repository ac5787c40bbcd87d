import { unreadable } from '../../graph/transport/client';
import { differences } from '../../policy/content';
import type { Location } from '../../policy/location/location';
import {
  LOCATION_CAP,
  overlapsWithOthers,
  problemsWithLocation,
  warningsAboutLocation,
} from '../../policy/location/rules';
import type { StepInProgress } from '../../request/steps/progress';
import { Fault } from '../../runtime/fault';
import type { Core } from '../core';
import { beginReading, type Adapter, type Reading } from './adapter';

export const LOCATION_ADAPTER: Adapter<Location> = {
  read,
  capacity: ({ locations }) => ({ documented: LOCATION_CAP, highest: LOCATION_CAP, held: locations.length }),
  validate: problemsWithLocation,
  obstaclesToUndoing: ({ before, after }) => problemsWithLocation({ before: after, after: before }),
  warnings: (step, _, { locations }) => [
    ...warningsAboutLocation(step),
    ...overlapsWithOthers(
      step,
      locations.filter(({ id }) => id !== step.policyId).map(({ policy }) => policy),
    ),
  ],
  missing: (location, { before, after }) => {
    const wrong = after ? differences(after, location) : [];
    return before && after ? differences(before, after).filter((label) => wrong.includes(label)) : wrong;
  },
};

async function read(core: Core, steps: readonly StepInProgress[]): Promise<Reading> {
  const { tenant, clock } = core;
  // What a location's change does rests on the policies, so they are part of the last look.
  if (steps.some(({ step, outcome }) => step.dependsOn && outcome.state === 'waiting'))
    await tenant.mirror.fresh().catch((error: unknown) => {
      throw error instanceof Fault ? unreadable('no list of the policies that use the location') : error;
    });
  const begun = await beginReading(core, 'location', steps);
  const objects = await tenant.policies.locations('write');
  return { ...begun, endedAt: clock.now(), objects };
}
