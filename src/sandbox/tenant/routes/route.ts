import type { Clock } from '../../../runtime/clock';
import type { Json } from '../../json';
import type { Reply } from '../../server';
import type { Directory } from '../directory';
import { badRequest } from '../errors';
import type { LocationStore } from '../locations/store';
import type { PolicyStore } from '../policies/store';
import type { Settings } from '../settings';
import type { Store, Stored } from '../store';

export interface TenantState {
  clock: Clock;
  settings: Settings;
  directory: Directory;
  store: PolicyStore;
  locations: LocationStore;
  signIns(): readonly Json[];
  /** By user id, where it differs from the sample. Null for someone whom the report does not list yet. */
  methods: ReadonlyMap<string, readonly string[] | null>;
}

export interface GraphRequest {
  url: URL;
  headers: Headers;
  beta: boolean;
  body: unknown;
  /** The path's variable part, decoded. */
  id: string;
}

export interface Route {
  method: string;
  path: RegExp;
  /** Every inner list must be met, by any one of its permissions. */
  needs: string[][];
  serve(request: GraphRequest, tenant: TenantState): Reply;
}

export type Serve = Route['serve'];

/** A path without a leading slash is under Conditional Access. */
export const route = (method: string, path: string, needs: string[][], serve: Serve): Route => ({
  method,
  path: new RegExp(
    `^${path.startsWith('/') ? '' : '/identity/conditionalAccess/'}${path.replace('{id}', '([^/]+)')}$`,
  ),
  needs,
  serve,
});

export function deletedFrom<T extends Stored>(store: Store<T>, { softDelete }: Settings): T[] {
  if (!softDelete) throw badRequest("Resource not found for the segment 'deletedItems'.");
  return store.deleted();
}

export const wantsLateEnums = ({ headers }: GraphRequest): boolean =>
  headers.get('prefer')?.includes('include-unknown-enum-members') ?? false;
