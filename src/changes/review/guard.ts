import type { Account } from '../../graph/directory/people';
import { isGraphFault } from '../../graph/transport/graph-fault';
import { without } from '../../policy/change/diff';
import { listAt } from '../../policy/json';
import { exposureTo } from '../../policy/lockout';
import { ENABLED, type Policy } from '../../policy/policy';
import { policyOf, type Step } from '../../request/request';
import { Refusal } from '../../runtime/refusal';
import { someOf } from '../../runtime/text/wording';
import type { Core } from '../core';
import { Lockout } from '../refusals';
import { outlooksFor, type Outlook } from '../timers/waiting-ends';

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

/** The lockout guard. Returns its warnings, or throws: a change that it cannot clear does not pass. */
export async function guard(core: Core, steps: readonly Step[]): Promise<string[]> {
  const enabled = steps.flatMap(({ after }) => (after?.state === ENABLED ? [after] : []));
  const outlooks = await outlooksFor(core, steps);
  if (enabled.length + outlooks.length === 0) return [];
  if (core.rules.breakGlass.length === 0) {
    throw new Refusal(
      'No break-glass account is configured, so no change may result in an enabled policy.',
      'Set BREAK_GLASS_USERS to your emergency access accounts.',
    );
  }
  const accounts = await readBreakGlass(core);
  const disabled = accounts.filter((account) => !account.enabled).map(({ name }) => name);
  if (disabled.length === accounts.length) {
    throw new Refusal(
      'Every break-glass account is disabled, so no change may result in an enabled policy.',
      'Enable one in Entra.',
    );
  }
  const later = outlooks.flatMap((outlook) => [...outlook.with, ...outlook.without]);
  const ownGroups = await breakGlassGroups(core, [...enabled, ...later], accounts);
  const exposed = enabled
    .map((policy) => ({ name: `"${policy.displayName}"`, ...exposureTo(policy, accounts, ownGroups) }))
    .filter(({ covered }) => covered.length > 0);

  const unsafe = exposed.filter(({ deliberate }) => !deliberate);
  if (unsafe.length) {
    const who = [...new Set(unsafe.flatMap(({ covered }) => covered.map(({ name }) => name)))];
    const policies = unsafe.map(({ name }) => name);
    throw new Lockout(
      `Lockout guard: ${someOf(policies, 5)} would be on and would cover break-glass accounts (${someOf(who, 5)}).`,
      'They are the way back in when a policy goes wrong. Ask again with them excluded (--exclude-break-glass).',
    );
  }
  return [
    ...outlooks.flatMap((outlook) => judgeOutlook(outlook, accounts, ownGroups)),
    ...exposed.map(
      ({ name }) =>
        `${name} is aimed at the break-glass accounts. Make sure that they can meet its controls.`,
    ),
    ...(disabled.length ? [`A break-glass account is disabled: ${someOf(disabled, 5)}.`] : []),
  ];
}

/** What was approved with the timed end itself stands. Only what this step would add to it is refused. */
function judgeOutlook(
  outlook: Outlook,
  accounts: readonly Account[],
  ownGroups: ReadonlySet<string>,
): string[] {
  const atRisk = (policies: readonly Policy[]): string[] =>
    policies
      .map((policy) => exposureTo(policy, accounts, ownGroups))
      .flatMap(({ covered, deliberate }) => (deliberate ? [] : covered.map(({ name }) => name)));
  const { displayName, state } = policyOf(outlook.step);
  const ends = `the timed end of request ${someOf(
    outlook.requests.map((number) => `#${number}`),
    5,
  )}`;
  const who = [...new Set(without(atRisk(outlook.with), atRisk(outlook.without)))];
  if (who.length) {
    throw new Refusal(
      `Lockout guard: after ${ends}, "${displayName}" would be on and would cover break-glass accounts (${someOf(who, 5)}).`,
      'Let that end or keep it first, and exclude the accounts permanently.',
    );
  }
  return state === ENABLED
    ? []
    : [`"${displayName}" may be switched on, with this change in it, by ${ends}.`];
}
