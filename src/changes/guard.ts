import type { Account } from '../graph/directory/people';
import { isGraphFault } from '../graph/transport/graph-fault';
import { listAt } from '../policy/json';
import { exposureTo, type BreakGlassAccount, type Exposure } from '../policy/lockout';
import { ENABLED, type Policy } from '../policy/policy';
import type { Step } from '../request/request';
import { Refusal } from '../runtime/refusal';
import { someOf } from '../runtime/text/wording';
import type { Core } from './core';
import { Lockout } from './refusals';

/** One configured account, read afresh. If it is not in the directory it is refused, never skipped. */
export async function readBreakGlassAccount({ tenant }: Core, user: string): Promise<Account> {
  const account = await tenant.people.get(user);
  if (account) return account;
  throw new Refusal(
    `The break-glass account "${user}" is not in the directory.`,
    'Correct BREAK_GLASS_USERS.',
  );
}

export function readBreakGlass(core: Core): Promise<Account[]> {
  return Promise.all(core.rules.breakGlass.map((user) => readBreakGlassAccount(core, user)));
}

/** Of the groups that these policies include, those that hold break-glass accounts and nobody else. */
export async function breakGlassGroups(
  { tenant }: Pick<Core, 'tenant'>,
  policies: readonly Policy[],
  accounts: readonly Account[],
): Promise<Set<string>> {
  const included = new Set(policies.flatMap((policy) => listAt(policy, 'conditions.users.includeGroups')));
  const own = new Set<string>();
  for (const group of [...included].filter((id) => accounts.some(({ memberOf }) => memberOf.has(id)))) {
    // A group that cannot be listed, other than for the moment, is taken to hold other people too.
    const members = await tenant.people.membersOfGroup(group, accounts.length).catch((error: unknown) => {
      if (isGraphFault(error) && error.passes) throw error;
      return undefined;
    });
    if (members?.every((member) => accounts.some(({ id }) => id === member))) own.add(group);
  }
  return own;
}

type Exposed = Exposure & { name: string };

/** The lockout guard. It reads the directory once, so make one for each assessment and each round of writes. */
export class Guard {
  private accounts?: Promise<Account[]>;
  private readonly ownGroups = new Map<string, Promise<Set<string>>>();

  constructor(private readonly core: Core) {}

  /** Reads now what judging these steps will need. A failure is met again when they are judged. */
  async prepare(steps: readonly Step[]): Promise<void> {
    await this.exposures(steps.map(({ after }) => after)).catch(() => undefined);
  }

  /** Returns its warnings, or throws: a change that it cannot clear does not pass. `lasting` is `steps` less their leases. */
  async judge(lasting: readonly Step[], steps: readonly Step[]): Promise<string[]> {
    if (!steps.some(({ after }) => after?.state === ENABLED)) return [];
    const exposed = await this.exposures(lasting.map(({ after }) => after));
    const unsafe = exposed.filter(({ deliberate }) => !deliberate);
    if (unsafe.length) {
      const who = [...new Set(unsafe.flatMap(({ covered }) => covered.map(({ name }) => name)))];
      const reason = `Lockout guard: ${someOf(
        unsafe.map(({ name }) => name),
        5,
      )} would be on and would cover break-glass accounts (${someOf(who, 5)}).`;
      if ((await this.exposures(steps.map(({ after }) => after))).some(({ deliberate }) => !deliberate))
        throw new Lockout(
          reason,
          'They are the way back in when a policy goes wrong. Ask again with them excluded (--exclude-break-glass).',
        );
      throw new Refusal(
        reason,
        'A temporary exclusion does not protect them. End any that is in force, then update the policy with --exclude-break-glass.',
      );
    }
    const disabled = (await this.read()).filter(({ enabled }) => !enabled).map(({ name }) => name);
    return [
      ...exposed.map(
        ({ name }) =>
          `${name} is aimed at the break-glass accounts. Make sure that they can meet its controls.`,
      ),
      ...(disabled.length ? [`A break-glass account is disabled: ${someOf(disabled, 5)}.`] : []),
    ];
  }

  /** For a timer, which excludes them instead of being refused. */
  async exposedBy(policy: Policy): Promise<BreakGlassAccount[]> {
    return (await this.exposures([policy])).flatMap(({ covered, deliberate }) => (deliberate ? [] : covered));
  }

  private async exposures(policies: readonly (Policy | null)[]): Promise<Exposed[]> {
    const exposed: Exposed[] = [];
    for (const policy of policies) {
      if (policy?.state !== ENABLED) continue;
      const accounts = await this.read();
      if (exposureTo(policy, accounts).covered.length === 0) continue;
      const key = listAt(policy, 'conditions.users.includeGroups').join();
      const groups = this.ownGroups.get(key) ?? breakGlassGroups(this.core, [policy], accounts);
      this.ownGroups.set(key, groups);
      exposed.push({ name: `"${policy.displayName}"`, ...exposureTo(policy, accounts, await groups) });
    }
    return exposed;
  }

  private async read(): Promise<Account[]> {
    const accounts = await (this.accounts ??= readBreakGlass(this.core));
    if (accounts.some(({ enabled }) => enabled)) return accounts;
    const [cause, remedy] = accounts.length
      ? ['Every break-glass account is disabled', 'Enable one in Entra.']
      : ['No break-glass account is configured', 'Set BREAK_GLASS_USERS to your emergency access accounts.'];
    throw new Refusal(`${cause}, so no change may result in an enabled policy.`, remedy);
  }
}
