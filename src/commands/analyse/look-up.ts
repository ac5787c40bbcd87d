import type { Call } from '../command';

/** Sign-ins show where people are. This comes before anything is shown, and itself names no place. */
export function auditLookUp({ store, clock, caller }: Call, summary: string): Promise<void> {
  return store.audit.add({
    at: clock.now(),
    event: 'looked up',
    actor: caller.actor,
    policyIds: [],
    summary,
  });
}
