import { isObject, type Json } from '../../json';
import type { Directory } from '../directory';
import type { Facts } from './evaluate';
import { badRequest, found } from '../errors';

const USER_ACTIONS: Record<string, string> = {
  registerSecurityInformation: 'urn:user:registersecurityinfo',
  registerOrJoinDevices: 'urn:user:registerdevice',
};

export function userFacts(
  id: string,
  directory: Directory,
): Pick<Facts, 'userId' | 'memberOf' | 'externalUserType'> {
  return {
    userId: id,
    memberOf: directory.memberOf(id),
    externalUserType: directory.get(id)?.userType === 'Guest' ? 'b2bCollaborationGuest' : undefined,
  };
}

/** Reads the body of a call to `evaluate`. */
export function whatIfFacts(body: Json, directory: Directory): Facts {
  const typed = (name: string): Json => {
    const part = body[name];
    if (!isObject(part) || !part['@odata.type']) throw badRequest(`${name} is needed, with its @odata.type.`);
    return part;
  };
  const identity = typed('signInIdentity') as Partial<Facts>;
  const { includeApplications, userAction, authenticationContextValue } = typed('signInContext');
  const { userId } = identity;
  return {
    memberOf: [],
    ...(userId && userFacts(found(directory.get(userId), userId).id, directory)),
    ...identity,
    ...(body.signInConditions as Partial<Facts> | undefined),
    appIds: Array.isArray(includeApplications) ? includeApplications.map(String) : [],
    userAction: USER_ACTIONS[String(userAction)],
    authenticationContext: authenticationContextValue as string | undefined,
  };
}
