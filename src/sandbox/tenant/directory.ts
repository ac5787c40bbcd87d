import { guid } from '../guid';
import type { Json } from '../json';

export interface Person {
  /** The Entra object id. */
  id: string;
  name: string;
  upn: string;
  teamsId: string;
}

/** A user, group, service principal or named location, in Graph's form. */
export interface Entry extends Json {
  '@odata.type': string;
  id: string;
  displayName: string;
}

/** `of` is a group's id or a role's template id. */
interface Membership {
  member: string;
  of: string;
}

export interface Seed {
  entries: readonly Entry[];
  memberships: readonly Membership[];
}

type Kind = 'user' | 'group' | 'servicePrincipal' | 'NamedLocation';

export const teamsIdOf = (id: string): string => `29:1${guid(`teams ${id}`).replaceAll('-', '')}`;

export const isKind = (entry: Entry, kind: Kind): boolean => entry['@odata.type'].endsWith(kind);

export const personOf = (user: Entry): Person => ({
  id: user.id,
  name: user.displayName,
  upn: String(user.userPrincipalName),
  teamsId: teamsIdOf(user.id),
});

type Links = Map<string, Set<string>>;

function reach(start: string, links: Links): string[] {
  const found = new Set([start]);
  for (const id of found) for (const next of links.get(id) ?? []) found.add(next);
  return [...found].slice(1);
}

export class Directory {
  beforeChange?: () => void;
  private readonly entries: Map<string, Entry>;
  private readonly members: Links = new Map();
  private readonly holders: Links = new Map();

  constructor(seed: Seed) {
    this.entries = new Map(seed.entries.map((entry) => [entry.id, entry]));
    for (const { member, of } of seed.memberships) this.join(member, of);
  }

  get(id: string): Entry | undefined {
    return this.entries.get(id.toLowerCase());
  }

  all(kind: Kind): Entry[] {
    return [...this.entries.values()].filter((entry) => isKind(entry, kind));
  }

  user(idOrUpn: string): Entry | undefined {
    const key = idOrUpn.toLowerCase();
    return this.all('user').find(
      (user) => user.id === key || String(user.userPrincipalName).toLowerCase() === key,
    );
  }

  add(entry: Entry): Entry {
    this.beforeChange?.();
    this.entries.set(entry.id.toLowerCase(), entry);
    return entry;
  }

  remove(idOrAppId: string): void {
    this.beforeChange?.();
    const id = this.all('servicePrincipal').find((app) => app.appId === idOrAppId)?.id ?? idOrAppId;
    if (!this.entries.delete(id)) throw new Error(`The directory has no object ${idOrAppId}.`);
    for (const member of this.members.get(id) ?? []) this.leave(member, id);
    for (const of of this.holders.get(id) ?? []) this.leave(id, of);
  }

  join(member: string, of: string): void {
    this.leave(member, of);
    this.members.set(of, (this.members.get(of) ?? new Set<string>()).add(member));
    this.holders.set(member, (this.holders.get(member) ?? new Set<string>()).add(of));
  }

  leave(member: string, of: string): void {
    this.beforeChange?.();
    this.members.get(of)?.delete(member);
    this.holders.get(member)?.delete(of);
  }

  directMembers(id: string): Entry[] {
    return [...(this.members.get(id) ?? [])].flatMap((member) => this.get(member) ?? []);
  }

  transitiveMembers(id: string): Entry[] {
    return reach(id, this.members).flatMap((member) => this.get(member) ?? []);
  }

  /** The ids of every group and role that holds this object, through any nesting. */
  memberOf(id: string): string[] {
    return reach(id, this.holders);
  }

  /** The template ids of the roles that somebody holds. */
  activeRoles(): string[] {
    return [...this.members].flatMap(([id, { size }]) => (size && !this.get(id) ? [id] : []));
  }
}
