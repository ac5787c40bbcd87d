// One made-up person for each kind of guest.
import { GUEST_TYPES } from '../../fields/vocabulary';
import { SOME_TENANT, SOMEONE } from './anybody';
import type { Named } from './classes';

export const EACH_GUEST: readonly Named[] = Object.entries(GUEST_TYPES)
  .filter(([kind]) => kind !== 'none')
  .map(([kind, name]) => ({
    id: SOMEONE,
    name,
    kind,
    homeTenantId: SOME_TENANT,
    memberOf: new Set(),
    isMadeUp: true,
  }));

/** They sign in with no account in the directory, so no census has them. */
export const VISITORS = EACH_GUEST.filter(
  ({ kind }) => kind === 'b2bDirectConnectUser' || kind === 'serviceProvider',
);
