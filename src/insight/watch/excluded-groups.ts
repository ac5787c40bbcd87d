// Joining an excluded group or role takes a person out of a policy, and shows in no policy.
import type { Core } from '../../changes/core';
import { EXCLUDED_EVERY } from '../../graph/directory/census';
import { excludedBy } from '../../graph/directory/memberships-named';
import type { Roll } from '../../graph/directory/register';
import type { Notice } from '../../request/notice';
import type { Records } from '../../store/store';
import type { NoteKey } from '../../store/tables/notes';
import { APPROVALS_ADDRESS, WATCH_ADDRESS } from '../../store/tables/posts';
import { exclusionsNamed, joinAuditEntry, joinNotice, type Join } from './exclusion-joins';

const WATCHED: NoteKey<string[]> = { key: 'exclusions-watched' };
const BLIND: NoteKey<{ since: number; told: boolean }> = { key: 'exclusions-unread' };
const membersOf = (id: string): NoteKey<{ readAt: number; packed: string }> => ({
  key: `excluded-members ${id}`,
});

/** A read that is older than this has missed its turn. */
const OVERDUE = 2 * EXCLUDED_EVERY;

export class ExclusionWatch {
  private readonly compared = new WeakSet<Roll>();

  constructor(private readonly core: Core) {}

  /** Each join is reported once, as the remembered members, the audit row and the post are one transaction. */
  async look(): Promise<void> {
    const { store, tenant, clock } = this.core;
    const { policies, status } = tenant.mirror.latest;
    if (status.refreshedAt === undefined) return;
    const excluded = [...excludedBy(policies)].sort();
    const { rolls, users } = tenant.register;
    const current = excluded.flatMap((id) => {
      const roll = rolls.get(id);
      return roll && roll.state !== 'refused' ? [{ id, roll }] : [];
    });
    const isFresh = ({ roll }: { roll: Roll }): boolean => clock.now() - roll.readAt < OVERDUE;
    await this.reportBlindness(current.filter(isFresh).length < excluded.length);

    const unseen = current.filter(({ roll }) => !this.compared.has(roll));
    if (unseen.length === 0 && excluded.join() === ((await store.notes.get(WATCHED)) ?? []).join()) return;
    const exclusions = await exclusionsNamed(tenant.names, policies, unseen);
    await store.transaction(async (records) => {
      await watchOnly(records, excluded);
      const joins: Join[] = [];
      for (const exclusion of exclusions) {
        const ids = await joinersOf(records, exclusion, isFresh(exclusion));
        if (ids.length) joins.push({ ...exclusion, people: ids.map((id) => users.get(id) ?? { id }) });
      }
      for (const join of joins) await records.audit.add(joinAuditEntry(join, clock.now()));
      if (joins.length) await post(records, joinNotice(joins), clock.now());
    });
    for (const { roll } of unseen) this.compared.add(roll);
  }

  /** Silence must not pass for "nobody joined". */
  private async reportBlindness(isBlind: boolean): Promise<void> {
    const { store, tenant, clock } = this.core;
    const blind = await store.notes.get(BLIND);
    if (!isBlind) {
      if (blind) await store.notes.remove(BLIND);
      return;
    }
    if (!blind) return store.notes.set(BLIND, { since: clock.now(), told: false });
    const { problem } = tenant.census;
    if (blind.told || problem === undefined || clock.now() - blind.since < OVERDUE) return;
    const notice: Notice = {
      tone: 'warning',
      title: 'The bot cannot see who joins an excluded group or role',
      lines: [problem],
    };
    await store.transaction(async (records) => {
      if (await post(records, notice, clock.now())) await records.notes.set(BLIND, { ...blind, told: true });
    });
  }
}

/** A group that is excluded again later gets a new first look. */
async function watchOnly({ notes }: Records, ids: string[]): Promise<void> {
  for (const id of (await notes.get(WATCHED)) ?? []) if (!ids.includes(id)) await notes.remove(membersOf(id));
  await notes.set(WATCHED, ids);
}

/** Remembers the members, and returns those who are new. Nobody is on the first look, which needs a fresh read. */
async function joinersOf(
  { notes }: Records,
  { id, roll }: { id: string; roll: Roll },
  isFresh: boolean,
): Promise<string[]> {
  const before = await notes.get(membersOf(id));
  // An instance that takes the lead may hold an older read than the one that was remembered.
  if (before ? roll.readAt <= before.readAt : !isFresh) return [];
  const packed = roll.members.map(pack).join('');
  if (packed === before?.packed) return [];
  await notes.set(membersOf(id), { readAt: roll.readAt, packed });
  if (!before) return [];
  const known = new Set(before.packed.match(/.{22}/g));
  return roll.members.filter((member) => !known.has(pack(member)));
}

/** An object id in 22 characters. */
function pack(id: string): string {
  return Buffer.from(id.replaceAll('-', ''), 'hex').toString('base64url').padEnd(22, '=');
}

/** Returns whether there is a conversation to post in. */
async function post({ notes, posts }: Records, notice: Notice, now: number): Promise<boolean> {
  const address = (await notes.get(WATCH_ADDRESS)) ?? (await notes.get(APPROVALS_ADDRESS));
  if (address) await posts.add(address, { kind: 'notice', notice }, now);
  return address !== undefined;
}
