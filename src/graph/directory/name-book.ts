import { setTimeout as delay } from 'node:timers/promises';
import { isPolicy, type Content } from '../../policy/content';
import { referencesIn } from '../../policy/fields/contents';
import { isGuid } from '../../policy/json';
import { NOUNS, type Names, type Reference, type RefKind } from '../../policy/names';
import { Cache } from '../../runtime/cache';
import { MINUTE, type Clock } from '../../runtime/clock';
import { Refusal, UnresolvedName, type Candidate } from '../../runtime/refusal';
import { nearest } from '../../runtime/text/wording';
import { isCatalogKind, type CatalogKind, type CatalogReader } from '../catalog';
import type { Mirror } from '../mirror/mirror';
import { isGraphFault } from '../transport/graph-fault';
import type { Directory, DirectoryReference } from './objects';
import { HOW_TO_ADD_TERMS, TERMS_UNREADABLE, termsUsedIn } from './terms';

/** The kinds that are known as a whole list, and not looked up in the directory. */
type ListedKind = CatalogKind | 'terms';
const isListed = (kind: RefKind): kind is ListedKind => kind === 'terms' || isCatalogKind(kind);

/** Ids to names for showing, from a cache; names to ids for changing, never from it. */
export class NameBook {
  private readonly names: Cache<Candidate | null>;
  private readonly catalogs: Cache<Candidate[]>;
  private readonly searched: Cache<Candidate[]>;

  constructor(
    private readonly directory: Directory,
    private readonly catalog: CatalogReader,
    private readonly mirror: Mirror,
    clock: Clock,
  ) {
    this.names = new Cache(clock, 10 * MINUTE, 50_000);
    // Just long enough for one command's names to share a paced read.
    this.catalogs = new Cache(clock, 500);
    this.searched = new Cache(clock, MINUTE);
  }

  of(...policies: readonly (Content | null)[]): Promise<Names> {
    return this.lookUp(policies.flatMap((policy) => (isPolicy(policy) ? referencesIn(policy) : [])));
  }

  /** As `of`, with each user's sign-in name too: a display name alone is too easily shared to approve by. */
  async exactlyOf(...policies: readonly (Content | null)[]): Promise<Names> {
    // A decision's answer is drawn with these, and Teams gives a click only a few seconds.
    const impatience = delay(2500, new Map<string, null>(), { ref: false });
    const names = [...(await Promise.race([this.of(...policies), impatience]))];
    return new Map(
      names.map(([id, name]) => {
        const signInName = this.names.get(`user ${id}`)?.detail;
        return [id, name && signInName ? `${name} (${signInName})` : name];
      }),
    );
  }

  /** Never fails and never calls Conditional Access: what cannot be looked up is left out, and shows as its id. */
  async lookUp(references: readonly Reference[]): Promise<Names> {
    const names = new Map<string, string | null>();
    const wanted: DirectoryReference[] = [];
    for (const { kind, id } of references) {
      const name = this.known({ kind, id });
      if (name !== undefined) names.set(id, name);
      else if (!isListed(kind)) wanted.push({ kind, id });
    }
    if (wanted.length === 0) return names;
    try {
      const found = new Map(
        (await this.directory.find(wanted)).map((each) => [`${each.kind} ${each.id}`, each]),
      );
      for (const { kind, id } of wanted) {
        const key = `${kind} ${id}`;
        names.set(id, this.names.set(key, found.get(key) ?? null)?.name ?? null);
      }
    } catch (error) {
      if (!isGraphFault(error)) throw error;
    }
    return names;
  }

  /** Those of the ids that the tenant has now. */
  async existing(kind: RefKind, ids: readonly string[]): Promise<Candidate[]> {
    const found = isListed(kind)
      ? (await this.freshCatalog(kind)).filter(({ id }) => ids.includes(id))
      : await this.directory.find(ids.map((id) => ({ kind, id })));
    return this.remember(kind, found);
  }

  /** Everything that has exactly this id or name now. */
  async matching(kind: RefKind, typed: string): Promise<Candidate[]> {
    const wanted = typed.toLowerCase();
    if (isGuid(typed)) return this.existing(kind, [wanted]);
    const found = isListed(kind)
      ? (await this.freshCatalog(kind)).filter(
          ({ id, name }) => id === wanted || name.trim().toLowerCase() === wanted,
        )
      : await this.directory.named(kind, typed);
    return this.remember(kind, found);
  }

  /** Exactly one object, or a refusal with candidates. A part of a name is never enough. */
  async resolve(kind: RefKind, typed: string): Promise<Candidate> {
    const matches = await this.matching(kind, typed);
    const [only] = matches;
    if (only && matches.length === 1) return only;
    if (only) throw new UnresolvedName(NOUNS[kind], typed, 'several', matches);
    if (kind === 'terms') throw new Refusal(TERMS_UNREADABLE, HOW_TO_ADD_TERMS);
    throw new UnresolvedName(
      NOUNS[kind],
      typed,
      'none',
      isGuid(typed) ? [] : await this.similar(kind, typed),
    );
  }

  /** For a picker, as someone types. */
  async search(kind: RefKind, text: string): Promise<Candidate[]> {
    if (!isListed(kind)) return this.directory.search(kind, text);
    // The mirror has only the kinds that some policy uses.
    const mirrored = kind === 'terms' ? this.terms() : this.mirror.latest.status.catalog[kind];
    const all = mirrored ?? (await this.searched.through(kind, () => this.freshCatalog(kind)));
    return all.filter(({ name }) => name.toLowerCase().includes(text.toLowerCase()));
  }

  private async similar(kind: RefKind, typed: string): Promise<Candidate[]> {
    const name = typed.split('@')[0] ?? typed;
    try {
      const partial = await this.search(kind, name);
      if (partial.length) return partial.slice(0, 5);
      if (isListed(kind)) return (await this.freshCatalog(kind)).slice(0, 5);
      return nearest(name, await this.search(kind, name.slice(0, 2)), (candidate) => candidate.name, 5);
    } catch (error) {
      if (isGraphFault(error)) return [];
      throw error;
    }
  }

  private known({ kind, id }: Reference): string | null | undefined {
    // Terms of use that no policy names may exist all the same, so they are never called missing.
    if (kind === 'terms') return this.terms().some((each) => each.id === id) ? id : undefined;
    const cached = this.names.get(`${kind} ${id}`);
    if (!isListed(kind)) return cached && cached.name;
    const all = this.mirror.latest.status.catalog[kind];
    return all?.find((item) => item.id === id)?.name ?? cached?.name ?? (all && null);
  }

  private remember(kind: RefKind, found: Candidate[]): Candidate[] {
    for (const each of found) this.names.set(`${kind} ${each.id}`, each);
    return found;
  }

  private terms(): Candidate[] {
    return termsUsedIn(this.mirror.latest.policies);
  }

  private async freshCatalog(kind: ListedKind): Promise<Candidate[]> {
    if (kind === 'terms') return this.terms();
    return this.catalogs.through(kind, () => this.catalog.read(kind, 'person'));
  }
}
