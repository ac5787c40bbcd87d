// From policies in files to the steps that would bring them into this tenant.
import type { Proposal } from '../../changes/plan/proposal';
import type { Snapshot } from '../../graph/mirror/snapshot';
import { without } from '../../policy/change/diff';
import { withoutExclusionsOf } from '../../policy/change/selectors';
import type { FilePolicy } from '../../policy/files/file-policy';
import { mapPolicy, type Mapping, type UsedReference } from '../../policy/files/mapping';
import { isPolicy } from '../../policy/content';
import { uses } from '../../policy/location/uses';
import type { NamedLocation } from '../../policy/named-location';
import { NOUNS } from '../../policy/names';
import { contentHash, type Policy, type SavedPolicy } from '../../policy/policy';
import { inStartingState, remarksOn } from '../../policy/rules/judge';
import { excludes } from '../../request/lease/lease';
import type { Plan, Step } from '../../request/request';
import { changesNothing, createStep, updateStep } from '../../request/steps/build';
import { groupBy } from '../../runtime/group-by';
import { count, someOf } from '../../runtime/text/wording';
import { planLocations } from './locations';

/** What was read from the files, in a form that can be stored while questions are answered. */
export interface Shipment {
  policies: FilePolicy[];
  names: [id: string, name: string][];
  locations: NamedLocation[];
  errors: { source: string; message: string }[];
}

interface Incoming {
  id?: string;
  policy: Policy;
}

const nameKey = ({ displayName }: Policy): string => displayName.trim().toLowerCase();
const settingsKey = (policy: Policy): string => contentHash({ ...policy, state: '' });

export function proposeImport(shipment: Shipment, known: Mapping, snapshot: Snapshot): Proposal {
  const places = planLocations(
    shipment.policies.map(({ policy }) => policy),
    shipment.locations,
    known,
    snapshot,
  );
  const { mapping } = places;
  const names = new Map(shipment.names);
  const leftOut: Plan['leftOut'] = shipment.errors.map(({ source, message }) => ({
    name: source,
    why: message,
  }));
  const incoming = new Map<string, Incoming>();
  for (const { id, policy, temporary = [] } of shipment.policies) {
    // A temporary exclusion is never added. One that this tenant still has is left to its lease.
    const held = snapshot.policies.find((saved) => saved.id === id)?.policy ?? null;
    const mapped = mapPolicy(
      withoutExclusionsOf(
        policy,
        temporary.filter((user) => !excludes(held, user)),
      ),
      mapping,
    );
    if ('unmapped' in mapped)
      leftOut.push({ name: policy.displayName, why: sayUnmapped(mapped.unmapped, names) });
    else {
      // The same policy twice is one policy, unless both copies are this tenant's own.
      const key = id && snapshot.entry(id) ? id : settingsKey(mapped.policy);
      const why =
        key === id ? `The files hold its id, ${id}, more than once.` : 'The files hold it more than once.';
      if (incoming.has(key)) leftOut.push({ name: policy.displayName, why });
      else incoming.set(key, { id, policy: mapped.policy });
    }
  }

  const { pairs, unmatched } = pairUp([...incoming.values()], snapshot.policies);
  const steps: Step[] = pairs.map(([{ policy }, saved]) =>
    updateStep(saved, { ...policy, state: saved.policy.state }),
  );
  const unchanged = steps.filter(changesNothing).length;
  const otherState = pairs.filter(([file, saved]) => file.policy.state !== saved.policy.state).length;
  const stateNote = otherState
    ? ` The files give ${count(otherState, 'policy', 'policies')} another state, which import never changes: use enable, disable or report-only.`
    : '';
  let { deleted } = snapshot;
  for (const { id, policy, isAmbiguous } of unmatched) {
    if (isAmbiguous)
      leftOut.push({
        name: policy.displayName,
        why: 'Several policies have this name, so it is not clear which is meant. Rename one.',
      });
    else {
      const gone =
        deleted.find((each) => each.id === id) ??
        deleted.findLast((each) => nameKey(each.policy) === nameKey(policy));
      deleted = deleted.filter((each) => each !== gone);
      steps.push(createStep(inStartingState(policy), gone?.id));
    }
  }

  // One that only a policy which is left out needed would be clutter.
  const isNeeded = (step: Step): boolean =>
    step.action !== 'create' ||
    shipment.policies.length === 0 ||
    steps.some(({ after }) => isPolicy(after) && uses(after, step.standIn, false));
  const locations = places.steps.filter((step) => !changesNothing(step) && isNeeded(step));
  const total = shipment.policies.length
    ? count(shipment.policies.length, 'policy', 'policies')
    : count(shipment.locations.length, 'named location');
  const also =
    shipment.policies.length && locations.length ? `, with ${count(locations.length, 'named location')}` : '';
  return {
    title: `Import ${total}${unchanged ? `, of which ${unchanged} unchanged` : ''}${also}`,
    steps: [...locations, ...steps.filter((step) => !changesNothing(step))],
    leftOut,
    restores: true,
    warnings: [
      ...(snapshot.status.incomplete
        ? ['Policies that use preview features could not be read, so one of these may exist already.']
        : []),
      ...places.warnings,
      ...fileWarnings(shipment.policies),
    ],
    ifUnchanged:
      unchanged === 0
        ? undefined
        : `${count(unchanged, 'policy is', 'policies are')} already as in the files.${stateNote}`,
  };
}

/** A file's policy is the tenant's policy with its id, else with its settings, else the only one with its name. */
function pairUp(
  incoming: readonly Incoming[],
  existing: readonly SavedPolicy[],
): { pairs: [Incoming, SavedPolicy][]; unmatched: (Incoming & { isAmbiguous: boolean })[] } {
  const [files, tenant] = [new Set(incoming), new Set(existing)];
  const pairs: [Incoming, SavedPolicy][] = [];
  const pairBy = (keyFor: (each: Incoming) => string | undefined, mustBeOnly: boolean): void => {
    const [ours, theirs] = [groupBy(tenant, keyFor), groupBy(files, keyFor)];
    for (const [key, [file, ...otherFiles]] of theirs) {
      const [saved, ...others] = ours.get(key) ?? [];
      if (!saved || (mustBeOnly && others.length + otherFiles.length > 0)) continue;
      pairs.push([file, saved]);
      files.delete(file);
      tenant.delete(saved);
    }
  };
  pairBy(({ id }) => id, false);
  pairBy(({ policy }) => settingsKey(policy), false);
  pairBy(({ policy }) => nameKey(policy), true);
  const taken = new Set([...tenant].map(({ policy }) => nameKey(policy)));
  return {
    pairs,
    unmatched: [...files].map((file) => ({ ...file, isAmbiguous: taken.has(nameKey(file.policy)) })),
  };
}

function sayUnmapped(unmapped: readonly UsedReference[], names: ReadonlyMap<string, string>): string {
  const what = unmapped.map(
    ({ kind, id, excluded }) => `${excluded ? 'excluded ' : ''}${NOUNS[kind]} "${names.get(id) ?? id}"`,
  );
  return `This tenant has no match for the ${someOf(what, 3)}. Create it, or choose one, and import again.`;
}

function fileWarnings(policies: readonly FilePolicy[]): string[] {
  // The card has what the rules say of the resulting policy, which may differ from the file's.
  const all = policies.flatMap(({ policy, warnings }) =>
    without(warnings, remarksOn(policy)).map((warning) => ({ warning, name: policy.displayName })),
  );
  return [...groupBy(all, ({ warning }) => warning)].map(
    ([warning, group]) =>
      `${someOf(
        group.map(({ name }) => `"${name}"`),
        2,
      )}: ${warning}`,
  );
}
