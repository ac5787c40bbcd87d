// The words for a replay's figures. What is not known comes first, and then no figure of zero is given.
import type { Gap } from '../../policy/evaluate/replay/blind-spots';
import { isMuchUnknown, sayAmount, type Impact } from '../../policy/evaluate/replay/tally';
import { sayShortTime } from '../../runtime/text/time';
import { count, someOf } from '../../runtime/text/wording';
import type { Sample } from './sign-in-scan';

export function sayGaps(gaps: readonly Gap[]): string {
  return gaps.map((gap, index) => `${index ? 'Also not' : 'not'} known ${gap}`).join(' ');
}

interface Context {
  gaps: readonly Gap[];
  isLoosening: boolean;
  /** How many people lack a method that the change asks for. */
  unregistered: number;
}

/** Follows "Impact: " on an approval card. */
export function saySummary(
  impact: Impact,
  sample: Sample,
  { gaps, isLoosening, unregistered }: Context,
): string {
  const { total, unknown, newlyBlocked, newlyChallenged, newlyAllowed } = impact;
  const window = sayWindow(sample);
  const [first, ...more] = [
    newlyBlocked.signIns > 0 && `blocked ${sayAmount(newlyBlocked)}`,
    newlyChallenged.signIns > 0 && `challenged ${sayAmount(newlyChallenged)}`,
    newlyAllowed.signIns > 0 && `lifted a block or challenge from ${sayAmount(newlyAllowed)}`,
  ].filter((figure) => figure !== false);
  const blocked = impact.topPeople.filter((person) => person.blocked > 0).map(({ name }) => name);
  const names = blocked.length ? ` Most affected: ${blocked.slice(0, 3).join(', ')}.` : '';
  const found = first && `would have ${[`${first} ${window}`, ...more].join('; ')}.${names}`;

  // A few unknown sign-ins beside some that are blocked can wait for the small print.
  const leadsWithUnknown = isMuchUnknown(impact) || (unknown > 0 && newlyBlocked.signIns === 0);
  const unjudged = `for ${unknown.toLocaleString('en')} of ${count(total, 'sign-in')}, as the log lacks something that this change depends on.`;
  const lead = sayGaps(leadsWithUnknown ? [...gaps, unjudged] : gaps);
  if (lead && found) return `${lead} From what is known, it ${found}`;
  if (lead)
    return gaps.length || unregistered || isMuchUnknown(impact)
      ? lead
      : `${lead} It would have ${isLoosening ? 'lifted no block or challenge from' : 'blocked or challenged none of'} the others.`;

  // The log counts these people as merely challenged.
  if (unregistered > 0)
    return `may lock out ${count(unregistered, 'person', 'people')}.${found ? ` It ${found}` : ''}`;
  if (newlyBlocked.signIns > 0 && found) return found;
  if (isLoosening && newlyChallenged.signIns === 0)
    return `only loosens. It ${found ?? `would have lifted no block or challenge ${window}.`}`;
  return `would have ${[`blocked no sign-ins ${window}`, ...(first ? [first, ...more] : [])].join('; ')}.`;
}

function sayWindow({ days, cutOffAt }: Sample): string {
  return cutOffAt ? `since ${sayShortTime(cutOffAt, 'UTC')} UTC` : `in the last ${count(days, 'day')}`;
}

/** What every figure rests on: the window, the sample, the unknowns and the memberships. */
export function sayBasis(impact: Impact, sample: Sample, source: 'replayed' | 'recorded'): string {
  const { total, unknown, skipped, setAside } = impact;
  const signIns = sample.hasLegacyLog
    ? `${count(total, 'sign-in')}, interactive or from legacy clients,`
    : count(total, 'interactive sign-in');
  return [
    `From ${signIns} ${sayWindow(sample)}; ${unknown.toLocaleString('en')} unknown.`,
    sample.cutOffAt &&
      `The log of the last ${count(sample.days, 'day')} is longer, and only its newest part was read.`,
    skipped > 0 && `${skipped.toLocaleString('en')} more never reached this tenant's Conditional Access.`,
    sample.lacksTenants &&
      "Graph's beta log could not be read, so sign-ins to other tenants are counted too.",
    source === 'replayed'
      ? "Replayed with today's memberships."
      : "These are Entra's recorded results, not a replay with today's memberships.",
    setAside.length > 0 && `Taken not to apply, as the log cannot tell: ${someOf(setAside, 2)}.`,
  ]
    .filter(Boolean)
    .join(' ');
}
