import type { Account, People } from '../graph/directory/people';
import { isGraphFault } from '../graph/transport/graph-fault';
import { ROLE_IDS } from '../policy/fields/role-ids';
import { Cache } from '../runtime/cache';
import { MINUTE, SECOND, type Clock } from '../runtime/clock';
import { explain } from '../runtime/fault';
import { Refusal } from '../runtime/refusal';
import { allows, DEFAULT_HOLDERS, rolesOf, sayHolders, type Role, type RoleGroups } from './roles';

/** Teams gives a click about five seconds. */
const ROLE_TIMEOUT = 4 * SECOND;
const MOST_APPROVERS = 200;

/** While Graph is down, someone who was a reader this recently may go on looking at the mirror. */
const LOOKING_GRACE = 60 * MINUTE;

/** Someone tried what they may not. It goes in the audit trail, whatever the command. */
export class AccessRefusal extends Refusal {}

export interface Standing {
  account: Account | null;
  roles: Role[];
}

export class Access {
  private readonly recent: Cache<Standing>;
  private readonly lastKnown: Cache<Standing>;
  private readonly approverList: Cache<Account[]>;

  constructor(
    private readonly people: People,
    readonly groups: RoleGroups,
    clock: Clock,
  ) {
    this.recent = new Cache(clock, MINUTE);
    this.lastKnown = new Cache(clock, LOOKING_GRACE);
    this.approverList = new Cache(clock, 5 * MINUTE);
  }

  /** Read afresh. */
  async standingOf(id: string): Promise<Standing> {
    const account = await this.people.get(id, AbortSignal.timeout(ROLE_TIMEOUT));
    const standing = { account, roles: rolesOf(account, this.groups) };
    return this.recent.set(id, this.lastKnown.set(id, standing));
  }

  /** Looking may rest on a role read a minute ago. Anything more is checked afresh, and refused if it cannot be. */
  async require(id: string, needed: Role): Promise<Standing> {
    const looking = needed === 'reader';
    const cached = looking ? this.recent.get(id) : undefined;
    if (cached && allows(cached.roles, needed)) return cached;
    const standing = await this.standingOf(id).catch((error: unknown) => {
      const known = looking && isGraphFault(error) && error.passes ? this.lastKnown.get(id) : undefined;
      if (known) return this.recent.set(id, known);
      throw new AccessRefusal('Your role cannot be checked just now, so this is refused.', explain(error));
    });
    if (allows(standing.roles, needed)) return standing;
    throw new AccessRefusal(
      `This needs the ${needed} role, which you do not have.`,
      `It is held by ${sayHolders(needed, this.groups)}. Guests hold no role.`,
    );
  }

  /** For warnings only: whether someone may approve is always settled by `require`. */
  approvers(): Promise<Account[]> {
    return this.approverList.through('all', async () => {
      const lists = this.groups.approver.length
        ? this.groups.approver.map((id) => this.people.membersOfGroup(id, MOST_APPROVERS))
        : DEFAULT_HOLDERS.approver.map((name) => this.people.holdersOfRole(ROLE_IDS[name], MOST_APPROVERS));
      const ids = [...new Set((await Promise.all(lists)).flat())].slice(0, MOST_APPROVERS);
      return (await this.people.getMany(ids)).filter((account) => this.isApprover(account));
    });
  }

  isApprover(account: Account): boolean {
    return rolesOf(account, this.groups).includes('approver');
  }
}
