import type { Kind } from '../../policy/content';
import { kindOf, type Step } from '../../request/request';
import type { Adapter } from './adapter';
import { LOCATION_ADAPTER } from './location';
import { POLICY_ADAPTER } from './policy';

export const ADAPTERS: Record<Kind, Adapter> = { policy: POLICY_ADAPTER, location: LOCATION_ADAPTER };

export function adapterFor(step: Step): Adapter {
  return ADAPTERS[kindOf(step)];
}
