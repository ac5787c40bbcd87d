import { referencesIn } from '../policy/fields/contents';
import { asText, listAt, type JsonObject } from '../policy/json';
import { toNamedLocation, type NamedLocation } from '../policy/named-location';
import type { Policy } from '../policy/policy';
import type { Candidate } from '../runtime/refusal';
import { CONTEXT_PERMISSION, POLICY_PERMISSION, readsContexts } from './permissions';
import type { PolicyReader } from './policy-reader';
import type { Graph } from './transport/client';
import type { Tokens } from './transport/credential';
import { GraphFault, isGraphFault } from './transport/graph-fault';
import type { Priority } from './transport/paced-queue';

/**
 * The small collections that policies refer to. They are kept with the mirror, since most of them share
 * its rate limit. A kind that could not be read is absent.
 */
export interface Catalog {
  location?: NamedLocation[];
  strength?: (Candidate & { combinations?: string[] })[];
  context?: Candidate[];
}

export type CatalogKind = keyof Catalog;

export function isCatalogKind(kind: string): kind is CatalogKind {
  return ['location', 'strength', 'context'].includes(kind);
}

export class CatalogReader {
  constructor(
    private readonly graph: Graph,
    private readonly policies: PolicyReader,
    private readonly tokens: Tokens,
  ) {}

  async read(kind: CatalogKind, priority: Priority): Promise<Candidate[]> {
    const named = (item: JsonObject): Candidate => ({ id: asText(item.id), name: asText(item.displayName) });
    switch (kind) {
      case 'location':
        return (await this.policies.collection('/namedLocations', priority)).map(toNamedLocation);
      case 'context':
        return (await this.contexts(priority)).map(named);
      case 'strength':
        return (
          await this.graph.list({
            path: '/policies/authenticationStrengthPolicies',
            permission: POLICY_PERMISSION,
          })
        ).map((item) => ({ ...named(item), combinations: listAt(item, 'allowedCombinations') }));
    }
  }

  /** Whichever kinds the policies use, but for locations, which the mirror reads itself. One that fails stays as it was. */
  async update(previous: Catalog, policies: readonly Policy[], priority: Priority): Promise<Catalog> {
    const used = policies.flatMap(referencesIn).map(({ kind }) => kind);
    let catalog = previous;
    for (const kind of new Set(used.filter(isCatalogKind).filter((each) => each !== 'location'))) {
      try {
        catalog = { ...catalog, [kind]: await this.read(kind, priority) };
      } catch (error) {
        if (!isGraphFault(error)) throw error;
      }
    }
    return catalog;
  }

  /** A call that is sure to fail would still cost a turn in the queue, at every refresh. */
  private async contexts(priority: Priority): Promise<JsonObject[]> {
    const granted = await this.tokens.permissions();
    if (granted && !readsContexts(granted)) {
      const remedy = `Grant it ${CONTEXT_PERMISSION} with admin consent, and restart it.`;
      throw new GraphFault('graph-permission', 'The bot cannot read authentication contexts.', remedy, 403);
    }
    return this.policies.collection('/authenticationContextClassReferences', priority, CONTEXT_PERMISSION);
  }
}
