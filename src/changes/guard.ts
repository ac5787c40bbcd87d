import { breakGlassGroups } from '../access/break-glass';
import { ProtectedIdentities } from '../access/protected';
import type { Account } from '../graph/directory/people';
import { EXCLUDED_USERS } from '../policy/change/selectors';
import { isPolicy, type Content } from '../policy/content';
import { listAt } from '../policy/json';
import { byKind, exposureTo, type Exposure, type Protected } from '../policy/lockout';
import { ENABLED, type Policy } from '../policy/policy';
import { Lockout } from '../request/refusals';
import type { Step } from '../request/request';
import { Refusal } from '../runtime/refusal';
import { someOf } from '../runtime/text/wording';
import type { Core } from './core';

type Exposed = Exposure & { name: string };

/** The lockout guard. It reads the directory once, so make one for each assessment and each round of writes. */
export class Guard {
  private readonly identities: ProtectedIdentities;
  private readonly ownGroups = new Map<string, Promise<Set<string>>>();

  constructor(private readonly core: Core) {
    this.identities = new ProtectedIdentities(core);
  }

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
      const lockout = lockoutBy(unsafe);
      if ((await this.exposures(steps.map(({ after }) => after))).some(({ deliberate }) => !deliberate))
        throw lockout;
      throw new Refusal(
        lockout.message,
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
  async exposedBy(policy: Policy): Promise<Protected[]> {
    return (await this.exposures([policy])).flatMap(({ covered, deliberate }) => (deliberate ? [] : covered));
  }

  /** The names of those whom an edit would bring under the policy. The directory is read only if it ends an exclusion. */
  async newlyExposed(before: Policy, after: Policy): Promise<string[]> {
    const spared = listAt(after, EXCLUDED_USERS);
    const ended = listAt(before, EXCLUDED_USERS).filter((id) => !spared.includes(id));
    return (ended.length ? await this.exposedBy(after) : [])
      .filter(({ id }) => ended.includes(id))
      .map(({ name }) => name);
  }

  private async exposures(policies: readonly (Content | null)[]): Promise<Exposed[]> {
    const exposed: Exposed[] = [];
    for (const policy of policies) {
      // Whom a policy covers is judged wherever they are, so no location can lock them out.
      if (!isPolicy(policy) || policy.state !== ENABLED) continue;
      const accounts = await this.read();
      const identities = await this.identities.from(policy);
      if (exposureTo(policy, identities).covered.length === 0) continue;
      const key = listAt(policy, 'conditions.users.includeGroups').join();
      const groups = this.ownGroups.get(key) ?? breakGlassGroups(this.core, [policy], accounts);
      this.ownGroups.set(key, groups);
      exposed.push({ name: `"${policy.displayName}"`, ...exposureTo(policy, identities, await groups) });
    }
    return exposed;
  }

  private async read(): Promise<Account[]> {
    const accounts = await this.identities.accounts();
    if (accounts.some(({ enabled }) => enabled)) return accounts;
    const [cause, remedy] = accounts.length
      ? ['Every break-glass account is disabled', 'Enable one in Entra.']
      : ['No break-glass account is configured', 'Set BREAK_GLASS_USERS to your emergency access accounts.'];
    throw new Refusal(`${cause}, so no change may result in an enabled policy.`, remedy);
  }
}

function lockoutBy(unsafe: readonly Exposed[]): Lockout {
  const named = (some: readonly { name: string }[]): string =>
    someOf(
      some.map(({ name }) => name),
      5,
    );
  const kinds = byKind(unsafe.flatMap(({ covered }) => covered));
  const who = kinds.map(({ noun, members }) => `${noun} (${named(members)})`).join(' and ');
  const isCertain = unsafe.some(({ covered, doubtful }) => covered.length > doubtful.length);
  const remedy = [
    ...byKind(unsafe.flatMap(({ doubtful }) => doubtful)).map(({ blindSpot }) => blindSpot),
    ...kinds.map(({ stake }) => stake),
    'Ask again with them excluded (--exclude-break-glass).',
  ];
  return new Lockout(
    `Lockout guard: ${named(unsafe)} would be on and ${isCertain ? 'would' : 'might'} cover ${who}.`,
    remedy.join(' '),
    kinds.map(({ briefly }) => briefly).join(' and '),
  );
}
