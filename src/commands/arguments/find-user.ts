import type { Actor } from '../../request/request';
import type { Call } from '../command';

/** A user by id, name or sign-in name. "me" is whoever asks. */
export async function findUser({ tenant, caller }: Call, typed: string): Promise<Actor> {
  const { id, name } = await tenant.names.resolve('user', /^me$/i.test(typed) ? caller.actor.id : typed);
  return { id, name };
}
