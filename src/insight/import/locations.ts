// The named locations of an import: those that it creates, those that it puts back, and those that it leaves.
import type { Snapshot } from '../../graph/mirror/snapshot';
import { differences } from '../../policy/content';
import { isUnknown } from '../../policy/fields/unresolved';
import { keyOf, type Mapping } from '../../policy/files/mapping';
import { countryLocation, entriesIn, ipLocation, type Location } from '../../policy/location/location';
import { ALL_TRUSTED, placesIn } from '../../policy/location/uses';
import type { NamedLocation } from '../../policy/named-location';
import type { Reference } from '../../policy/names';
import { contentHash, type Policy } from '../../policy/policy';
import type { Step } from '../../request/request';
import { createStep, updateStep } from '../../request/steps/build';
import { someOf } from '../../runtime/text/wording';

/** Undefined unless the files say all that it holds. */
function contentOf({
  kind,
  name,
  ranges,
  countries,
  trusted,
  includesUnknownCountries,
  byGps,
}: NamedLocation): Location | undefined {
  if (kind === 'other' || [name, ...ranges, ...countries].some(isUnknown)) return undefined;
  return kind === 'ip'
    ? ipLocation(name, ranges, trusted)
    : countryLocation(name, countries, { unknown: includesUnknownCountries, byGps });
}

/** The one location in the files that a reference stands for, by id or by name, if it can be created. */
export function definitionOf(
  { kind, id }: Reference,
  inFiles: readonly NamedLocation[],
): NamedLocation | undefined {
  const byId = inFiles.filter((each) => each.id === id);
  const [found, ...others] =
    kind !== 'location' ? [] : byId.length ? byId : inFiles.filter(({ name }) => name === id);
  const content = found && contentOf(found);
  const isLike = (other: NamedLocation): boolean =>
    JSON.stringify(contentOf(other)) === JSON.stringify(content);
  return content && others.every(isLike) ? found : undefined;
}

/** With policies, only the locations that they name are created. `mapping` comes back with a stand-in for each. */
export function planLocations(
  policies: readonly Policy[],
  inFiles: readonly NamedLocation[],
  known: Mapping,
  { locations }: Snapshot,
): { steps: Step[]; mapping: Mapping; warnings: string[] } {
  const [mapping, steps, warnings] = [new Map(known), [] as Step[], [] as string[]];
  const named = new Set(policies.length ? policies.flatMap(placesIn) : inFiles.map(({ id }) => id));
  for (const theirs of new Set(
    inFiles.flatMap(({ id }) => definitionOf({ kind: 'location', id }, inFiles) ?? []),
  )) {
    const content = contentOf(theirs) as Location;
    const ids = [theirs.id, theirs.name].filter(
      (id) => named.has(id) && definitionOf({ kind: 'location', id }, inFiles) === theirs,
    );
    const keys = ids.map((id) => keyOf({ kind: 'location', id }));
    const namesakes = locations.filter(
      ({ policy }) => policy.displayName.trim().toLowerCase() === theirs.name.trim().toLowerCase(),
    );
    const own = locations.find(({ id }) => id === theirs.id);
    const ours =
      own ??
      locations.find(({ id }) => keys.some((key) => known.get(key) === id)) ??
      (ids.length ? namesakes[0] : undefined);
    if (own) steps.push(updateStep(own, content));
    else if (ours) {
      if (differences(ours.policy, { ...content, displayName: ours.policy.displayName }).length)
        warnings.push(
          `The location "${ours.policy.displayName}" is used as it is here (${sayHeld(ours.policy)}). In the files it differs (${sayHeld(content)}).`,
        );
    } else if (keys.length) {
      // The same files give the same plan, so asking twice gives one request.
      const standIn = contentHash([theirs.id, content]).replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
      steps.push({ ...createStep(content), standIn });
      for (const key of keys) mapping.set(key, standIn);
    } else if (theirs.trusted && namesakes.length === 0 && named.has(ALL_TRUSTED))
      warnings.push(
        `The files trust "${theirs.name}", which this tenant lacks. No policy names it, so it is not created.`,
      );
  }
  return { steps, mapping, warnings };
}

function sayHeld(location: Location): string {
  return `${someOf(entriesIn(location), 4)}${location.isTrusted ? ', trusted' : ''}`;
}
