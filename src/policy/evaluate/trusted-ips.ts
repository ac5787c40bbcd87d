// "All trusted locations" also holds the MFA trusted IPs, which Graph does not show. What-if takes an address to be none of them.
import { same } from '../json';
import { toNamedLocation, type NamedLocation } from '../named-location';
import type { Names } from '../names';
import type { Policy } from '../policy';
import { MFA_TRUSTED_IPS, Places } from './conditions/places';
import type { Scenario } from './scenario';
import { whatIf } from './verdict';

/** The verdict if the address is one of them after all, in a sentence. Undefined if that would change nothing. */
export function sayIfTrustedIp(
  policies: readonly Policy[],
  locations: readonly NamedLocation[],
  scenario: Scenario,
  names?: Names,
): string | undefined {
  if (
    !scenario.ip ||
    scenario.namedLocations ||
    new Places(locations).holds('AllTrusted', scenario) !== false
  )
    return undefined;
  // As one more trusted location, so that nothing else is taken for known.
  const range = `${scenario.ip}/${scenario.ip.includes(':') ? 128 : 32}`;
  const listed = toNamedLocation({
    id: MFA_TRUSTED_IPS,
    isTrusted: true,
    ipRanges: [{ cidrAddress: range }],
  });
  const [usual, trusted] = [
    whatIf(policies, locations, scenario, names).verdict,
    whatIf(policies, [...locations, listed], scenario, names).verdict,
  ];
  if (same([usual.outcome, ...usual.controls], [trusted.outcome, ...trusted.controls])) return undefined;
  const outcomes = {
    blocked: 'is blocked',
    allowed: 'is allowed with no controls',
    allowedWithControls: `requires: ${trusted.controls.join(', ')}`,
    unknown: 'has an unknown verdict',
  };
  return `If the address is one of the MFA trusted IPs, which Graph does not show, the sign-in ${outcomes[trusted.outcome]}.`;
}
