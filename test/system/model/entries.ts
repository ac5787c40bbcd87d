import { excluded, minus, POLICIES, USERS } from './facts';
import type { Change } from './oracle';

interface Entry {
  /** `either`: it was added while a temporary one may have been in force, and no reader of Graph could tell. */
  kind: 'permanent' | 'temporary' | 'either';
  since: number;
  heldBy: number[];
}

const keyOf = (policyId: string, fact: string) => `${policyId} ${fact}`;

/** Why each excluded user is excluded. */
export class Entries {
  private readonly present = new Map<string, Entry>([
    [keyOf(POLICIES[0].id, excluded(USERS[0].id)), { kind: 'permanent', since: -Infinity, heldBy: [] }],
  ]);
  /** Entries that a temporary exclusion may still take for its own. */
  private readonly claimed = new Set<string>();
  /** What each request took out, which its rollback puts back. */
  private readonly takenOut = new Map<string, Entry | undefined>();

  of(policyId: string, userId: string) {
    return this.present.get(keyOf(policyId, excluded(userId)));
  }

  temporary() {
    return [...this.present].filter(([, { kind }]) => kind === 'temporary');
  }

  claim(policyId: string, userId: string, windowStart: number) {
    this.claimed.add(keyOf(policyId, excluded(userId)));
    const entry = this.of(policyId, userId);
    if (entry?.kind === 'permanent' && entry.since >= windowStart) entry.kind = 'either';
  }

  /** The bot has just read the whole tenant, with nothing in its way. */
  witnessed(exists: (policyId: string) => boolean) {
    for (const key of this.claimed)
      if (!this.present.has(key) && exists(key.split(' ')[0])) this.claimed.delete(key);
  }

  changed({ id, at, before, after }: Change, cause: string, request?: number) {
    for (const fact of minus(before, after)) {
      if (cause === 'approved') this.takenOut.set(`${request} ${fact}`, this.present.get(keyOf(id, fact)));
      this.present.delete(keyOf(id, fact));
    }
    for (const fact of minus(after, before).filter((each) => each.startsWith('excludeUsers'))) {
      const key = keyOf(id, fact);
      let kind: Entry['kind'] = this.claimed.has(key) || cause === 'raced' ? 'either' : 'permanent';
      if (cause === 'approved' && before) kind = 'permanent';
      if (cause === 'temporary') kind = 'temporary';
      if (cause === 'rollback')
        kind = this.takenOut.get(`${request} ${fact}`)?.kind === 'temporary' ? 'temporary' : 'either';
      this.present.set(key, { kind, since: at, heldBy: cause === 'temporary' ? [request!] : [] });
    }
  }
}
