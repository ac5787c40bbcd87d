// From the state that a timer wants to the step that it sends.
import { withUsersExcluded } from '../../policy/change/selectors';
import { ifPolicy, type Content } from '../../policy/content';
import { byKind, withExcluded, type Protected } from '../../policy/lockout';
import type { Saved } from '../../policy/policy';
import { someOf } from '../../runtime/text/wording';
import { excludes } from '../lease/lease';
import type { Outcome, Step } from '../request';
import { bringBackStep, changesNothing, createStep, deleteStep, updateStep } from './build';

export interface Target {
  /** Less its temporary exclusions. Null: it is to be deleted. */
  wanted: Content | null;
  /** Why that is not the baseline. */
  remark?: string;
}

type Notes = Pick<Outcome, 'lasting' | 'remark' | 'partial' | 'calledOff'>;
export type Unsent = Notes & { state: 'unneeded' | 'stale'; detail: string };

export interface Held {
  id: string;
  current: Saved<Content> | null;
  softDeleted: readonly Saved<Content>[];
  /** Whose leases are open on it, and the one that is ending. */
  leased: readonly string[];
  ending?: string;
}

export const unneeded = (detail: string): Unsent => ({ state: 'unneeded', detail });

/** Temporary exclusions stay on top, and `exposed` identities are excluded for good. */
export function stepTo(
  { wanted, remark: why }: Target,
  { id, current, softDeleted, leased, ending }: Held,
  exposed: readonly Protected[],
): (Notes & { step: Step }) | Unsent {
  const already = unneeded('It is that way already.');
  if (!wanted) return current ? { step: deleteStep(current) } : already;
  const [ids, names] = [exposed.map((identity) => identity.id), exposed.map(({ name }) => name)];
  const state = ifPolicy(wanted, (policy) => withExcluded(policy, exposed));
  const nouns = byKind(exposed).map(({ noun }) => noun);
  const guarded =
    ids.length > 0 &&
    `It would have covered ${nouns.join(' and ')}, so they are excluded for good: ${someOf(names, 5)}.`;
  const remark = [why, guarded].filter(Boolean).join(' ') || undefined;
  const lasting = [...leased.filter((user) => excludes(state, user)), ...ids];
  const held = current ?? softDeleted.find((saved) => saved.id === id);
  const staying = leased.filter((user) => user !== ending && excludes(held?.policy ?? null, user));
  const whole = ifPolicy(state, (policy) => withUsersExcluded(policy, staying));

  const step = current ? updateStep(current, whole) : bringBackStep(id, whole, softDeleted);
  const stays = lasting.length ? 'An exclusion that was temporary stays for good.' : already.detail;
  if (changesNothing(step)) return { ...unneeded(remark ?? stays), lasting, partial: ids.length > 0 };
  const notes = { lasting, remark, partial: why !== undefined };
  if (step.action !== 'create') return { step, ...notes };
  // A lease is on the old id, so a policy that is created again does without it.
  const again = `It was created again, with a new id${leased.length ? ' and without its temporary exclusions' : ''}.`;
  return { step: createStep(state, id), ...notes, remark: `${again} ${remark ?? ''}`.trim() };
}
