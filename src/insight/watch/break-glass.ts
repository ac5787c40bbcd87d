import { breakGlassGroups, readBreakGlassAccount } from '../../access/break-glass';
import type { Core } from '../../changes/core';
import type { Account } from '../../graph/directory/people';
import { isGraphFault } from '../../graph/transport/graph-fault';
import { targetsWorkloads } from '../../policy/change/selectors';
import { exposureTo, type Protected } from '../../policy/lockout';
import { ENABLED, type SavedPolicy } from '../../policy/policy';
import { withoutLeased } from '../../request/lease/lease';
import type { Notice } from '../../request/notice';
import { explain } from '../../runtime/fault';
import { Refusal } from '../../runtime/refusal';
import { someOf } from '../../runtime/text/wording';
import type { NoteKey } from '../../store/tables/notes';
import { APPROVALS_ADDRESS, WATCH_ADDRESS } from '../../store/tables/posts';

/** The keys of the alarms that stand. */
export const ALERTED: NoteKey<string[]> = { key: 'break-glass-alerted' };

export interface Cover {
  saved: SavedPolicy;
  covered: Protected[];
  isCertain: boolean;
}

/** The enabled policies that cover one of these without being meant for them. */
export async function coversOf(
  core: Core,
  policies: readonly SavedPolicy[],
  identities: readonly Protected[],
): Promise<Cover[]> {
  const enabled = policies.filter(({ policy }) => policy.state === ENABLED);
  const ownGroups = await breakGlassGroups(
    core,
    enabled.map(({ policy }) => policy),
    identities,
  );
  return enabled.flatMap((saved) => {
    const lasting = withoutLeased(saved, core.tenant.mirror.latest.leases);
    const { covered, doubtful, deliberate } = exposureTo(lasting, identities, ownGroups);
    return covered.length && !deliberate ? [{ saved, covered, isCertain: doubtful.length === 0 }] : [];
  });
}

export const canBlockApps = ({ policy }: SavedPolicy): boolean =>
  policy.state === ENABLED && targetsWorkloads(policy);

type Wording = readonly [title: string, why: string];
const ACCOUNT_COVERED: Wording = [
  'Urgent: an enabled policy covers a break-glass account',
  'The policy, or a group or role of the account, has changed. In an emergency it may be locked out too.',
];
const BOT_COVERED: Wording = [
  'Urgent: an enabled policy covers the bot, or might',
  'If it blocks the bot, that stops working when its token runs out, and so do rollbacks and the ends of exclusions.',
];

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
    if (alerted.some((key) => !keys.includes(key))) await posts.touchAlarms(clock.now());
    for (const alarm of alarms.filter((each) => each.keys.some((key) => !alerted.includes(key)))) {
      const about = alarm.notice.offers && { alarms: alarm.keys };
      await posts.add(address, { kind: 'notice', notice: { ...alarm.notice, about } }, clock.now());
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
    ...(await coverAlarms(core, accounts, ACCOUNT_COVERED)),
    ...(await botAlarms(core)),
  ];
}

/** A failed read is an alarm of its own, so that it holds back none about the accounts. */
async function botAlarms(core: Core): Promise<Alarm[]> {
  if (!core.tenant.mirror.latest.policies.some(canBlockApps)) return [];
  try {
    return await coverAlarms(core, await core.tenant.ownApps.withinReach(), BOT_COVERED);
  } catch (error) {
    if (!(error instanceof Refusal || isGraphFault(error))) throw error;
    return [
      { keys: [error.message], notice: { tone: 'warning', title: error.message, lines: [error.remedy] } },
    ];
  }
}

async function coverAlarms(
  core: Core,
  identities: readonly Protected[],
  [title, why]: Wording,
): Promise<Alarm[]> {
  return (await coversOf(core, core.tenant.mirror.latest.policies, identities)).map(
    ({ saved, covered, isCertain }) => ({
      keys: covered.map(({ id }) => `${saved.id} ${id}`),
      notice: {
        tone: 'attention',
        title,
        lines: [
          `"${saved.policy.displayName}" ${isCertain ? 'covers' : 'might cover'} ${someOf(
            covered.map(({ name }) => name),
            5,
          )}.`,
          why,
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
