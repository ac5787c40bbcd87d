// What a check on enforcement asks: of whom, in which sign-ins, and in what words.
import type { Safeguard } from '../../analysis/safeguards';
import type { Scope } from './inquiry';
import type { Audience } from './population';

export interface Protection {
  /** That of its check. Without one, a failure has no extent. */
  id?: string;
  people: Audience;
  only?: Scope;
  /** With none, only a block gives it. */
  safeguard?: Safeguard;
  /** What a gap lets someone do: "sign in without MFA". `{}` stands for where and how, if that is not at the end. */
  lets: string;
  template: string;
  /** Security defaults give some of it, outside Conditional Access. */
  inSecurityDefaults?: boolean;
  /** Each way in is told, also where a wider finding says as much. */
  inDetail?: true;
}

export function lets({ lets: words }: Protection, how: string): string {
  return words.includes('{}') ? words.replace('{}', () => how) : words + how;
}
