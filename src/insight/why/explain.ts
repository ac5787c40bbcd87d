// A stop, with the policies behind it and the narrowest way past them.
import type { Core } from '../../changes/core';
import type { Account } from '../../graph/directory/people';
import type { Snapshot } from '../../graph/mirror/snapshot';
import { LEGACY_CLIENTS } from '../../policy/evaluate/conditions/choices';
import { listOf } from '../../runtime/text/wording';
import { failuresOf, wasJudgedHere } from './attempt';
import { culpritOf, type Culprit } from './culprit';
import { signInRiskOf } from './risk';
import type { Stop } from './stops';

export interface Remedy {
  advice: string[];
  isRisky?: boolean;
  /** The country that a trip would open. */
  tripTo?: string;
  /** The ids of the policies that an exclusion would have to cover. */
  excludeFrom?: string[];
}

export interface Explained extends Stop, Remedy {
  culprits: Culprit[];
}

export interface Subject {
  /** Null if the directory has no such account. */
  account: Account | null;
  /** Why the account counts as risky, if it does. */
  risk?: string;
}

export async function explain(
  core: Core,
  snapshot: Snapshot,
  subject: Subject,
  stop: Stop,
): Promise<Explained> {
  const { latest } = stop;
  const person = subject.account ?? { id: latest.userId };
  const culprits = await Promise.all(
    (wasJudgedHere(latest) ? failuresOf(latest) : []).map((applied) =>
      culpritOf(core, snapshot, applied, stop, person),
    ),
  );
  return { ...stop, culprits, ...remedyFor(stop, culprits, subject) };
}

function remedyFor(stop: Stop, culprits: readonly Culprit[], subject: Subject): Remedy {
  const { cause, latest, attempts, gotInAt } = stop;
  if (cause.kind === 'account' || cause.kind === 'elsewhere')
    return { advice: ['This is not Conditional Access.', gotInAt ? '' : cause.advice] };
  if (latest.isOutbound)
    return {
      advice: ["This sign-in was to another organisation. Only that organisation's admins can help."],
    };

  const risk =
    attempts.map(signInRiskOf).find(Boolean) ??
    (culprits.some(({ isRiskBased }) => isRiskBased) ? 'A policy that rests on risk stopped it' : undefined);
  const withheld = (why: string): string =>
    `${why}, so I offer no exclusion or trip. Have the security team look at it in Entra ID Protection.`;
  if (risk) return { isRisky: true, advice: [withheld(risk)] };
  if (gotInAt) return { advice: [] };
  if (culprits.length === 0) return { advice: [sayNoPolicy(stop), cause.advice] };

  const standing = culprits.filter(({ stands }) => stands);
  if (standing.length === 0)
    return { advice: ['Have them try again. The what-if shows whether another policy would stop them now.'] };
  const isLegacy = LEGACY_CLIENTS.includes(latest.clientType ?? '');
  const advice = isLegacy
    ? 'This is a legacy client. Have them use a modern app, such as Outlook.'
    : cause.advice;
  if (subject.risk) return { advice: [advice, withheld(subject.risk)] };
  if (!subject.account?.enabled) return { advice: [advice] };

  const others = standing.filter(({ blocksByCountry }) => !blocksByCountry).map(({ name }) => `"${name}"`);
  const tripTo = others.length < standing.length ? latest.country : undefined;
  const isOnTrip = standing.some(({ isFence }) => isFence);
  return {
    advice: [
      advice,
      isOnTrip ? 'They are on a trip, which does not open this place.' : '',
      tripTo ? 'If they really are there, a trip opens that country alone.' : '',
      tripTo && !isOnTrip ? 'An exclusion opens every country.' : '',
      tripTo && others.length ? `A trip does not lift ${listOf(others, 3)}.` : '',
    ],
    tripTo,
    excludeFrom: isOnTrip ? undefined : standing.map(({ id }) => id),
  };
}

function sayNoPolicy({ cause, latest }: Stop): string {
  if (!latest.applied) return 'Graph left out which policies applied, so I cannot name one.';
  return cause.control === 'mfa'
    ? 'The log names no policy that failed. Per-user MFA, security defaults or the app can also ask for it.'
    : 'The log names no policy that failed.';
}
