import { breakGlassGroups, readBreakGlassAccount } from '../access/break-glass';
import type { Core } from '../changes/core';
import type { Account } from '../graph/directory/people';
import { exposureTo, type BreakGlassAccount } from '../policy/lockout';
import { ENABLED, type SavedPolicy } from '../policy/policy';
import { withoutLeased } from '../request/lease/lease';
import type { Notice } from '../request/notice';
import { explain } from '../runtime/fault';
import { Refusal } from '../runtime/refusal';
import { someOf } from '../runtime/text/wording';
import type { NoteKey } from '../store/tables/notes';
import { APPROVALS_ADDRESS, WATCH_ADDRESS } from '../store/tables/posts';

const ALERTED: NoteKey<string[]> = { key: 'break-glass-alerted' };

export interface Cover {
  saved: SavedPolicy;
  accounts: BreakGlassAccount[];
}

/** The enabled policies that cover a break-glass account without being meant for them. */
export async function coveredBreakGlass(
  core: Core,
  policies: readonly SavedPolicy[],
  accounts: readonly Account[],
): Promise<Cover[]> {
  const enabled = policies.filter(({ policy }) => policy.state === ENABLED);
  const ownGroups = await breakGlassGroups(
    core,
    enabled.map(({ policy }) => policy),
    accounts,
  );
  return enabled.flatMap((saved) => {
    const lasting = withoutLeased(saved, core.tenant.mirror.latest.leases);
    const { covered, deliberate } = exposureTo(lasting, accounts, ownGroups);
    return covered.length && !deliberate ? [{ saved, accounts: covered }] : [];
  });
}

interface Alarm {
  keys: string[];
  notice: Notice;
}

/** Memberships are read afresh each time, since a change of group shows in no policy. Each alarm is raised once. */
export async function watchBreakGlass(core: Core): Promise<void> {
  const { store, tenant, clock } = core;
  const address = (await store.notes.get(WATCH_ADDRESS)) ?? (await store.notes.get(APPROVALS_ADDRESS));
  if (!address || tenant.mirror.latest.status.refreshedAt === undefined) return;
  const alarms = await alarmsNow(core);
  const keys = alarms.flatMap((alarm) => alarm.keys);
  const alerted = (await store.notes.get(ALERTED)) ?? [];
  if (keys.join() === alerted.join()) return;
  await store.transaction(async ({ notes, posts }) => {
    await notes.set(ALERTED, keys);
    for (const { notice } of alarms.filter((alarm) => alarm.keys.some((key) => !alerted.includes(key)))) {
      await posts.add(address, { kind: 'notice', notice }, clock.now());
    }
  });
}

async function alarmsNow(core: Core): Promise<Alarm[]> {
  const accounts: Account[] = [];
  const unusable: string[] = [];
  for (const user of core.rules.breakGlass) {
    try {
      const account = await readBreakGlassAccount(core, user);
      accounts.push(account);
      if (!account.enabled) unusable.push(`${account.name} is disabled. Enable it in Entra.`);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      unusable.push(explain(error));
    }
  }
  const title = 'Urgent: a break-glass account cannot be used';
  return [
    ...unusable.map((line): Alarm => ({ keys: [line], notice: { tone: 'attention', title, lines: [line] } })),
    ...(await coverAlarms(core, accounts)),
  ];
}

async function coverAlarms(core: Core, accounts: readonly Account[]): Promise<Alarm[]> {
  return (await coveredBreakGlass(core, core.tenant.mirror.latest.policies, accounts)).map(
    ({ saved, accounts: covered }) => ({
      keys: covered.map(({ id }) => `${saved.id} ${id}`),
      notice: {
        tone: 'attention',
        title: 'Urgent: an enabled policy covers a break-glass account',
        lines: [
          `"${saved.policy.displayName}" covers ${someOf(
            covered.map(({ name }) => name),
            5,
          )}.`,
          'The policy, or a group or role of the account, has changed. In an emergency it may be locked out too.',
        ],
        offers: [
          {
            title: 'Request their exclusion',
            command: 'update',
            data: { subject: saved.id, 'exclude-break-glass': true },
          },
        ],
      },
    }),
  );
}
