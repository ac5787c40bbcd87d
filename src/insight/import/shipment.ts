// What of a set of files can be brought into a tenant, and what cannot.
import { entriesOf, withEntries } from '../../policy/fields/contents';
import { FIELDS } from '../../policy/fields/table';
import { isContextSlot, unknownValuesIn } from '../../policy/fields/unresolved';
import type { FilePolicy } from '../../policy/files/file-policy';
import { passedOver, type Reading } from '../../policy/files/read';
import { shorten, someOf } from '../../runtime/text/wording';
import type { Shipment } from './plan';

export function shipmentOf(reading: Reading): Shipment {
  const { names, locations } = reading;
  const policies: FilePolicy[] = [];
  const errors = [...reading.errors, ...passedOver(reading)];
  for (const entry of reading.policies) {
    const open = unknownValuesIn(entry.policy).map((path) => shorten(path, 120));
    if (open.length === 0) policies.push(withContextNames(entry, names));
    else
      errors.push({
        source: entry.source,
        message: `${entry.source}: "${shorten(entry.policy.displayName, 120)}" has values that are not known yet: ${someOf(open, 5)}. Without them it would be another policy. Write them out, or for Terraform apply the plan and send the state.`,
      });
  }
  return { policies, names: [...names], locations, errors };
}

const CONTEXT_FIELDS = FIELDS.filter(({ refs }) => refs === 'context');

/** Every tenant has a c1 of its own, so a context is looked for by its name wherever the files give one. */
function withContextNames(entry: FilePolicy, names: ReadonlyMap<string, string>): FilePolicy {
  let { policy, warnings } = entry;
  for (const field of CONTEXT_FIELDS) {
    const written = entriesOf(policy, field);
    const unnamed = written.filter((id) => isContextSlot(id) && !names.has(id));
    const nameOf = (id: string): string => {
      const name = names.get(id) ?? id;
      // Two that share a name must stay two, and somebody must say which is which.
      return written.some((other) => other !== id && names.get(other) === name) ? `${name} (${id})` : name;
    };
    if (written.length) policy = withEntries(policy, field, written.map(nameOf));
    if (unnamed.length) {
      warnings = [
        ...warnings,
        `The files do not name the authentication context ${someOf(unnamed, 5)}. In this tenant that number may be another context.`,
      ];
    }
  }
  return { ...entry, policy, warnings };
}
