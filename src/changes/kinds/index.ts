import { kindOf, type Kind, type Step } from '../../request/request';
import type { Adapter } from './adapter';
import { POLICY_ADAPTER } from './policy';

const ADAPTERS: Record<Kind, Adapter> = { policy: POLICY_ADAPTER };

export function adapterFor(step: Step): Adapter {
  return ADAPTERS[kindOf(step)];
}
