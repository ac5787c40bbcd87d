import { readBreakGlass } from '../access/break-glass';
import { ROLES } from '../access/roles';
import type { Core } from '../changes/core';
import {
  CONTEXT_PERMISSION,
  DIRECTORY_PERMISSION,
  LOG_PERMISSION,
  missingForWrites,
  POLICY_PERMISSION,
  WRITE_PERMISSIONS,
} from '../graph/permissions';
import { referencesIn } from '../policy/fields/contents';
import type { SavedPolicy } from '../policy/policy';
import { HOUR } from '../runtime/clock';
import { explain, Fault } from '../runtime/fault';
import { Refusal } from '../runtime/refusal';
import { count, someOf } from '../runtime/text/wording';
import { APPROVALS_ADDRESS, WATCH_ADDRESS } from '../store/tables/posts';
import { canBlockApps, coversOf } from './watch/break-glass';
import { censusCheck, conversationCheck, timerCheck, type Finding, type Probe } from './self-check';

export interface Diagnosis {
  title: string;
  status: Finding[0];
  detail: string;
}

/** `ifItFails` is how bad it is when the probe itself cannot be carried out. */
export async function examine(
  title: string,
  probe: () => Promise<Finding>,
  ifItFails: Finding = ['problem', ''],
): Promise<Diagnosis> {
  try {
    const [status, detail] = await probe();
    return { title, status, detail };
  } catch (error) {
    if (!(error instanceof Fault || error instanceof Refusal)) throw error;
    return { title, status: ifItFails[0], detail: `${explain(error)} ${ifItFails[1]}`.trim() };
  }
}

/** Each read permission is tried for real. The write permissions are read from the token, as doctor writes nothing. */
export async function diagnose(core: Core, probe: Probe): Promise<Diagnosis[]> {
  const { tenant, store, clock } = core;
  const credential = await examine('Graph credential', async () => {
    await tenant.tokens.get();
    return ['ok', 'Entra issues a token.'];
  });
  if (credential.status !== 'ok') return [credential];

  let policies: SavedPolicy[] | undefined;
  const reading = await examine(POLICY_PERMISSION, async () => {
    const listing = await tenant.policies.list('person');
    ({ policies } = listing);
    const read = `${count(policies.length, 'policy', 'policies')} read.`;
    return listing.incomplete
      ? ['warning', `${read} Beta is not answering, so preview policies may be missing.`]
      : ['ok', read];
  });
  const [approvals, watch] = [await store.notes.get(APPROVALS_ADDRESS), await store.notes.get(WATCH_ADDRESS)];
  const others = await Promise.all([
    examine(DIRECTORY_PERMISSION, async () => {
      await tenant.names.existing('group', [store.tenantId]);
      return ['ok', 'The directory can be read.'];
    }, ['problem', 'Until then nobody has a role.']),
    ...WRITE_PERMISSIONS.map((permission) => examine(permission, () => writePermission(core, permission))),
    examine(LOG_PERMISSION, async () => {
      await tenant.logs.signIns(clock.now() - HOUR, clock.now(), 'person', 1).next();
      return ['ok', 'The sign-in log can be read.'];
    }, ['warning', 'Until then there is no impact, and no author for outside changes.']),
    ...(policies?.some(({ policy }) => referencesIn(policy).some(({ kind }) => kind === 'context'))
      ? [examine(CONTEXT_PERMISSION, () => contexts(core), ['warning', 'Until then they show by id.'])]
      : []),
    examine('Break-glass accounts', () => breakGlass(core, policies)),
    ...(policies?.some(canBlockApps)
      ? [examine("The bot's own sign-in", () => ownSignIn(core, policies ?? []))]
      : []),
    examine('Security defaults', async () =>
      (await tenant.policies.securityDefaultsOn())
        ? [
            'problem',
            'They are on, so no policy can be enabled. Turn them off in the Entra portal once your policies are ready.',
          ]
        : ['ok', 'They are off.'],
    ),
    examine(
      'Approvals conversation',
      async () =>
        approvals
          ? conversationCheck(core, probe, approvals, 'approvals')
          : [
              'warning',
              'None is set, so approvers are not notified. Send "approvals here" in their channel.',
            ],
      ['warning', ''],
    ),
    ...(watch
      ? [examine('Watch conversation', () => conversationCheck(core, probe, watch, 'watch'), ['warning', ''])]
      : []),
    examine('Memberships', () => Promise.resolve(censusCheck(core))),
    examine('Timers', () => timerCheck(core)),
    examine('Approvers', () => approvers(core), ['warning', '']),
    ...ROLES.flatMap((role) =>
      core.access.groups[role].map((id) =>
        examine(`${role.toUpperCase()}_GROUP_IDS: ${id}`, () => roleGroup(core, id, role === 'approver')),
      ),
    ),
  ]);
  return [credential, reading, ...others];
}

async function writePermission({ tenant }: Core, permission: string): Promise<Finding> {
  const granted = await tenant.tokens.permissions();
  if (!granted) return ['warning', 'The token lists no permissions, so this cannot be confirmed.'];
  if (!missingForWrites(granted).includes(permission)) return ['ok', 'It is granted.'];
  return [
    'warning',
    'It is not granted, so this installation is read-only. To allow changes, grant it with admin consent and restart the bot.',
  ];
}

async function contexts({ tenant }: Core): Promise<Finding> {
  await tenant.names.existing('context', []);
  return ['ok', 'Authentication contexts can be read.'];
}

async function breakGlass(core: Core, policies: readonly SavedPolicy[] | undefined): Promise<Finding> {
  const accounts = await readBreakGlass(core);
  const names = (some: readonly { name: string }[]): string =>
    someOf(
      some.map(({ name }) => name),
      5,
    );
  if (accounts.length === 0)
    return [
      'problem',
      'None is configured, so no policy can be enabled or edited while on. Set BREAK_GLASS_USERS.',
    ];
  const disabled = accounts.filter(({ enabled }) => !enabled);
  if (disabled.length) return ['problem', `${names(disabled)} cannot sign in. Enable the account.`];
  if (!policies) return ['warning', `${names(accounts)} exist, but the policies could not be read.`];
  const covering = (await coversOf(core, policies, accounts)).map(({ saved }) => ({
    name: saved.policy.displayName,
  }));
  if (covering.length)
    return [
      'problem',
      `Enabled policies cover them: ${names(covering)}. Send "check" to request their exclusion.`,
    ];
  if (accounts.length === 1)
    return ['warning', `${names(accounts)} is the only one. Keep two, in case one fails.`];
  return ['ok', `No enabled policy puts ${names(accounts)} at risk.`];
}

async function ownSignIn(core: Core, policies: readonly SavedPolicy[]): Promise<Finding> {
  const covers = await coversOf(core, policies, await core.tenant.ownApps.withinReach());
  const names = covers.map(({ saved }) => `"${saved.policy.displayName}"`);
  if (names.length === 0)
    return ['ok', 'None of the enabled policies for workload identities covers the bot.'];
  return [
    'problem',
    `${someOf(names, 5)} ${covers.every(({ isCertain }) => isCertain) ? 'can' : 'might'} block the bot. Send "update", the policy's name and --exclude-break-glass.`,
  ];
}

async function approvers({ access, rules }: Core): Promise<Finding> {
  const { length } = await access.approvers();
  const found = `${count(length, 'person holds', 'people hold')} the role now.`;
  if (rules.selfApproval)
    return ['warning', `${found} ALLOW_SELF_APPROVAL is on, so one person alone can change a policy.`];
  if (length > rules.approvals) return ['ok', found];
  return [
    'warning',
    `${found} A request by one of them needs ${count(rules.approvals, 'other')}. Add an approver.`,
  ];
}

async function roleGroup({ tenant }: Core, id: string, approves: boolean): Promise<Finding> {
  const { name, roleAssignable } = await tenant.people.group(id);
  if (roleAssignable || !approves) return ['ok', `${name} exists.`];
  return [
    'warning',
    `${name} is not role-assignable, so any group or user administrator can make themselves an approver. Use a role-assignable group.`,
  ];
}
