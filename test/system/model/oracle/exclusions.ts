// Why each excluded user is excluded, and until when.
import { BREAK_GLASS, excluded, type Facts, factsOf, isEntry, minus, POLICIES, valueOf } from '../facts';
import { type Change, type Chronicle, type Run, startOf, type Version, WINDOW } from './chronicle';

export interface Entry {
  /** `either`: no reader of Graph could tell, or it is a break-glass account that a timer had to spare. */
  kind: 'permanent' | 'temporary' | 'either';
  grants: Run[];
}

const keyOf = (policyId: string, fact: string) => `${policyId} ${fact}`;
const grantKeyOf = ({ steps, exclusion }: Run) => keyOf(steps[0].id!, excluded(exclusion!.user));

/** A policy that is created again has a new id, and the portal renames by adding "+". */
const lineageOf = (facts: Facts) => valueOf(facts, 'displayName')!.replaceAll('+', '');

export function endOf(grant: Run, bound: 'earliest' | 'latest'): number {
  const { exclusion, confirmWithin, kept, endedEarlyAt = Infinity, steps } = grant;
  const start = bound === 'earliest' ? startOf(grant).earliest : (steps[0].noted.at(-1) ?? grant.startedAt!);
  const rolledBack = confirmWithin && !kept ? start + confirmWithin : Infinity;
  return Math.min(endedEarlyAt, rolledBack, exclusion!.at ?? start + exclusion!.after!);
}

export class Exclusions {
  /** Those of a deleted policy stay, as a restore brings them back. */
  private readonly entries = new Map<string, Entry>();
  /** Grants that the bot may still believe in, whether or not their entry is there. */
  private readonly claims = new Map<string, Run[]>();
  private readonly oncePermanent = new Set<string>();

  constructor(private readonly chronicle: Chronicle) {
    for (const policy of POLICIES) {
      const facts = factsOf(policy);
      for (const fact of facts!.filter(isEntry)) this.set(policy.id, facts, fact, 'permanent');
    }
  }

  of(id: string, fact: string) {
    return this.entries.get(keyOf(id, fact));
  }

  claimsOn(id: string, fact: string) {
    return this.claims.get(keyOf(id, fact)) ?? [];
  }

  temporaryIn(id: string, facts: Facts) {
    return (facts ?? []).filter((fact) => isEntry(fact) && this.of(id, fact)?.kind === 'temporary');
  }

  /** `known` are the facts that the bot took to be there: an entry among them may be one that is gone by now. */
  version(id: string, facts: Facts, known = facts): Version {
    const isUnclear = (fact: string) => {
      const entry = this.of(id, fact);
      return entry ? entry.kind === 'either' : known?.includes(fact) && this.claimsOn(id, fact).length > 0;
    };
    const unclear = (facts ?? []).filter((fact) => isEntry(fact) && isUnclear(fact));
    return { facts: facts && minus(facts, [...unclear, ...this.temporaryIn(id, facts)]), unclear };
  }

  /** A grant is about to be written. An entry that its re-read could not show will pass for its own. */
  claim(grant: Run) {
    const [id, fact] = [grant.steps[0].id!, excluded(grant.exclusion!.user)];
    this.claims.set(grantKeyOf(grant), [...this.claimsOn(id, fact), grant]);
    const entry = this.of(id, fact);
    const isUnseen = this.chronicle
      .unseenEdits(id)
      .some((edit) => !edit.before?.includes(fact) || !edit.after?.includes(fact));
    if (entry && isUnseen) entry.kind = 'either';
  }

  /** An extension writes nothing, so only its card tells of it. */
  extend(grant: Run) {
    grant.startedAt = this.chronicle.now;
    this.claim(grant);
    const entry = this.entries.get(grantKeyOf(grant));
    this.chronicle.must(
      entry?.kind !== 'permanent',
      'no permanent exclusion is made temporary',
      grant.number,
    );
    entry?.grants.push(grant);
    this.chronicle.reached('extended');
  }

  endNow(grant: Run) {
    for (const each of this.claims.get(grantKeyOf(grant)) ?? []) each.endedEarlyAt ??= this.chronicle.now;
  }

  /** The bot has just read the whole tenant as it is, with nothing in its way. */
  witnessed() {
    for (const key of this.claims.keys())
      if (!this.entries.has(key) && this.chronicle.current(key.split(' ')[0])) this.claims.delete(key);
  }

  changed(change: Change) {
    const { id, after, by } = change;
    if (!after) return;
    for (const key of this.entries.keys())
      if (key.startsWith(id) && !after.includes(key.slice(id.length + 1))) this.entries.delete(key);
    for (const fact of after.filter((each) => isEntry(each) && !this.of(id, each))) {
      const kind = this.kindOfNew(change, fact);
      this.set(id, after, fact, kind, kind === 'temporary' && by!.run.exclusion ? [by!.run] : []);
      if (kind === 'permanent') this.claims.delete(keyOf(id, fact));
    }
  }

  /** What was permanent in a baseline is permanent again, even if it has since been granted for a while. */
  backAt(id: string, { facts, unclear }: Version) {
    const current = this.chronicle.current(id);
    for (const fact of (current ?? []).filter(isEntry)) {
      if (facts?.includes(fact)) this.set(id, current, fact, 'permanent');
      else if (unclear.includes(fact)) this.set(id, current, fact, 'either');
    }
  }

  /** A break-glass account's temporary exclusion may be left for good, if it is needed when it ends or `atOnce`. */
  spareBreakGlass(id: string, atOnce = false) {
    const { chronicle } = this;
    const entry = this.of(id, BREAK_GLASS);
    if (entry?.kind !== 'temporary') return;
    if (!atOnce && entry.grants.some((grant) => endOf(grant, 'earliest') > chronicle.now)) return;
    const lately = chronicle.portalEdits(id, chronicle.now - WINDOW - chronicle.longestLag);
    const states = [chronicle.current(id), ...lately.map(({ before }) => before)];
    if (!states.some((facts) => chronicle.mayNeedBreakGlassEntry(facts))) return;
    entry.kind = 'either';
    this.oncePermanent.add(keyOf(lineageOf(states.find(Boolean)!), BREAK_GLASS));
    chronicle.reached('break-glass exclusion needed past its end');
  }

  private kindOfNew({ id, after, by }: Change, fact: string): Entry['kind'] {
    if (!by) return this.claimsOn(id, fact).length ? 'either' : 'permanent';
    const { exclusion, ends, goesBack } = by.run;
    if (exclusion && fact === excluded(exclusion.user)) return 'temporary';
    // An entry that the card showed as there already was put back over a portal edit.
    if (ends || by.before?.includes(fact)) return 'either';
    return goesBack && !this.oncePermanent.has(keyOf(lineageOf(after), fact)) ? 'temporary' : 'permanent';
  }

  private set(id: string, facts: Facts, fact: string, kind: Entry['kind'], grants: Run[] = []) {
    this.entries.set(keyOf(id, fact), { kind, grants });
    if (kind !== 'temporary') this.oncePermanent.add(keyOf(lineageOf(facts), fact));
  }
}
