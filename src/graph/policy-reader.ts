import type { Content, Kind } from '../policy/content';
import { normalise } from '../policy/fields/normalise';
import { asText, isObject, type JsonObject } from '../policy/json';
import { toLocation, type Location } from '../policy/location/location';
import type { Saved, SavedPolicy } from '../policy/policy';
import { POLICY_PERMISSION } from './permissions';
import { unreadable, type Call, type Graph } from './transport/client';
import { isGraphFault } from './transport/graph-fault';
import { route } from './transport/odata';
import type { PacedQueue, Priority } from './transport/paced-queue';

export const CONDITIONAL_ACCESS = '/identity/conditionalAccess';
export const COLLECTIONS: Record<Kind, string> = { policy: '/policies', location: '/namedLocations' };

/** Graph allows one call a second; the margin is for calls that travel at different speeds. */
export const CONDITIONAL_ACCESS_GAP = 1030;

export interface Listing {
  policies: SavedPolicy[];
  /** Beta could not be read, so policies that use preview features may be missing. */
  incomplete: boolean;
}

/** Fresh, paced reads of Conditional Access. */
export class PolicyReader {
  constructor(
    private readonly graph: Graph,
    private readonly queue: PacedQueue,
  ) {}

  /** v1.0 hides policies that use preview features, so those come from beta. */
  async list(priority: Priority, withPreview = true): Promise<Listing> {
    // No $top: some tenants cut the list there and give no next link.
    const read = async (beta: boolean): Promise<SavedPolicy[]> =>
      (await this.graph.list(this.call('/policies', priority, beta))).map((raw) => toSaved(raw, beta));
    const policies = await read(false);
    if (!withPreview) return { policies, incomplete: true };
    try {
      const known = new Set(policies.map(({ id }) => id));
      const hidden = (await read(true)).filter(({ id }) => !known.has(id));
      return { policies: [...policies, ...hidden], incomplete: false };
    } catch (error) {
      if (!isGraphFault(error)) throw error;
      return { policies, incomplete: true };
    }
  }

  /** Null if there is no such policy. */
  async get(id: string, priority: Priority, beta = false): Promise<SavedPolicy | null> {
    try {
      return toSaved(await this.graph.read(this.call(route`/policies/${id}`, priority, beta)), beta);
    } catch (error) {
      if (isGraphFault(error, 'graph-not-found')) return null;
      if (isGraphFault(error, 'graph-1037') && !beta) return this.get(id, priority, true);
      throw error;
    }
  }

  async locations(priority: Priority): Promise<Saved<Location>[]> {
    return (await this.collection(COLLECTIONS.location, priority)).map(toSavedLocation);
  }

  /** The soft-deleted objects of a kind; none where the tenant does not offer soft delete. */
  async deleted(priority: Priority, kind: Kind = 'policy'): Promise<Saved<Content>[]> {
    return (await this.deletedIfOffered(priority, kind)) ?? [];
  }

  async deletedIfOffered(priority: Priority, kind: Kind = 'policy'): Promise<Saved<Content>[] | undefined> {
    try {
      const all = await this.graph.list(this.call(`/deletedItems${COLLECTIONS[kind]}`, priority, true));
      return all.map((raw) => (kind === 'policy' ? toSaved(raw, false) : toSavedLocation(raw)));
    } catch (error) {
      if (isGraphFault(error, 'graph-not-found', 'graph-refused', 'graph-permission')) return undefined;
      throw error;
    }
  }

  /** Another collection under Conditional Access, such as `/namedLocations`. */
  collection(path: string, priority: Priority, permission = POLICY_PERMISSION): Promise<JsonObject[]> {
    return this.graph.list({ ...this.call(path, priority), permission });
  }

  /** Entra's own What If, on saved policies. */
  async evaluate(body: JsonObject): Promise<JsonObject[]> {
    const { value } = await this.graph.read({ ...this.call('/evaluate', 'person'), method: 'POST', body });
    if (!Array.isArray(value)) throw unreadable('an evaluation with no results');
    return value.filter(isObject);
  }

  async securityDefaultsOn(): Promise<boolean> {
    const path = '/policies/identitySecurityDefaultsEnforcementPolicy';
    return (await this.graph.read({ path, permission: POLICY_PERMISSION })).isEnabled === true;
  }

  private call(path: string, priority: Priority, beta = false): Call {
    return {
      path: CONDITIONAL_ACCESS + path,
      beta,
      permission: POLICY_PERMISSION,
      pace: { queue: this.queue, priority },
    };
  }
}

function toSaved(raw: JsonObject, preview: boolean): SavedPolicy {
  if (typeof raw.id !== 'string' || !isObject(raw.conditions))
    throw unreadable('a policy with no id or conditions');
  return { id: raw.id, policy: normalise(raw), ...timesOf(raw), preview };
}

function toSavedLocation(raw: JsonObject): Saved<Location> {
  if (typeof raw.id !== 'string') throw unreadable('a named location with no id');
  return { id: raw.id.toLowerCase(), policy: toLocation(raw), ...timesOf(raw), preview: false };
}

function timesOf(raw: JsonObject): Pick<SavedPolicy, 'changedAt' | 'createdAt'> {
  const changedAt = Date.parse(asText(raw.modifiedDateTime ?? raw.createdDateTime));
  return {
    changedAt: Number.isNaN(changedAt) ? null : changedAt,
    createdAt: Date.parse(asText(raw.createdDateTime)) || undefined,
  };
}
