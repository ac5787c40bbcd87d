// What can be wrong around the policies.
import { count } from '../../runtime/text/wording';
import { isUnknown } from '../fields/unresolved';
import { isWide } from '../location/ranges';
import { isFullList } from '../named-location';
import { POLICY_CAP } from '../rules/capacity';
import { cannotTell, failIfAny, HIDDEN_POLICIES, type Facts, type Outcome } from './check';

const NEAR_LIMIT = POLICY_CAP.documented - 20;

/** It fails by so many, and has grown if that is more. */
function failBy(amount: number, text: string): Outcome {
  return failIfAny(
    amount > 0 ? [{ text, marks: Array.from({ length: amount }, (_, at) => String(at)) }] : [],
  );
}

export function tooFewBreakGlass({ breakGlass }: Facts): Outcome {
  if (!breakGlass) return cannotTell('The break-glass accounts are not known.');
  const configured = count(breakGlass.length, 'break-glass account is', 'break-glass accounts are');
  return failBy(2 - breakGlass.length, `${configured} configured. Name two in BREAK_GLASS_USERS.`);
}

export function securityDefaultsOn({ securityDefaults }: Facts): Outcome {
  if (securityDefaults === undefined) return cannotTell('It is not known whether security defaults are on.');
  return failBy(
    Number(securityDefaults),
    'Security defaults are on. Prepare policies to replace them, then switch them off in Entra.',
  );
}

export function nearPolicyLimit({ policies, incomplete }: Facts): Outcome {
  if (incomplete && policies.length < NEAR_LIMIT) return cannotTell(HIDDEN_POLICIES);
  return failBy(
    policies.length - NEAR_LIMIT + 1,
    `There are ${count(policies.length, 'policy', 'policies')}, and Entra may refuse more than ${POLICY_CAP.documented}. Merge or delete some.`,
  );
}

export function wideTrustedRanges({ locations }: Facts): Outcome {
  if (!locations) return cannotTell('The named locations are not known.');
  const outcome = failIfAny(
    locations
      .filter(({ trusted }) => trusted)
      .flatMap(({ id, name, ranges }) =>
        ranges.filter(isWide).map((range) => ({
          text: `"${name}" trusts all of ${range}. Narrow it to the addresses that are yours.`,
          fix: { kind: 'edit-location' as const, locationId: id },
          marks: [`${id} ${range}`],
        })),
      ),
  );
  const isAllKnown =
    locations.every(({ ranges }) => !ranges.some(isUnknown)) && (!locations.length || isFullList(locations));
  return outcome.status === 'pass' && !isAllKnown
    ? cannotTell('Only some of the named locations are known.')
    : outcome;
}
