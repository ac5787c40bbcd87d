import type { Services } from '../commands/command';
import type { RefKind } from '../policy/names';
import type { Actor } from '../request/request';
import { Refusal, type Candidate } from '../runtime/refusal';

/** For a form's picker. Someone without a role, like any failure, finds nothing. */
export async function searchForPicker(
  { access, tenant, log }: Services,
  sender: Actor,
  kind: RefKind,
  text: string,
): Promise<Candidate[]> {
  try {
    await access.require(sender.id, 'reader');
    return await tenant.names.search(kind, text);
  } catch (error) {
    if (!(error instanceof Refusal)) log.warn({ err: error }, 'A picker search failed');
    return [];
  }
}
