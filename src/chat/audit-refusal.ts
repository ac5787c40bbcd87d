import { matchingPolicies } from '../commands/arguments/find-policy';
import type { Input } from '../commands/arguments/input';
import type { Command, Services } from '../commands/command';
import { isGuid } from '../policy/json';
import type { Actor } from '../request/request';
import { explain } from '../runtime/fault';
import type { Refusal } from '../runtime/refusal';
import { shorten } from '../runtime/text/wording';

/** Files a refusal under the request or the policy that it was about, where that is clear. */
export function auditRefusal(
  { store, tenant, clock }: Services,
  refusal: Refusal,
  actor: Actor,
  command?: Command,
  input?: Input,
): Promise<void> {
  const subject = command?.subject === 'words' ? (input?.subject ?? '') : '';
  const takes = (placeholder: string): boolean =>
    command?.help?.usage.startsWith(`${command.name} ${placeholder}`) === true;
  const number = /^#?(\d{1,9})$/.exec(input?.one('request') ?? (takes('<n>') ? subject : ''))?.[1];
  const named = input?.one('from') ?? (takes('<policy>') || isGuid(subject) ? subject : '');
  const policies = named ? matchingPolicies(tenant.mirror.latest.policies, named) : [];
  const asked = `${command?.name ?? ''} ${subject}`.trim();
  return store.audit.add({
    at: clock.now(),
    event: 'refused',
    actor,
    request: number ? Number(number) : undefined,
    policyIds: policies.length === 1 ? policies.map(({ id }) => id) : [],
    summary: shorten([asked, explain(refusal)].filter(Boolean).join(': '), 1000),
  });
}
