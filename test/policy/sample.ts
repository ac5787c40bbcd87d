import { normalise } from '../../src/policy/fields/normalise';

export const id = (n: number) => `aaaaaaaa-0000-4000-8000-${String(n).padStart(12, '0')}`;
export const strength = (n: number) => ({ id: `00000000-0000-0000-0000-00000000000${n}` });
export const grant = (operator: string, ...builtInControls: string[]) => ({ operator, builtInControls });
export const every = (value: unknown, type: string, more = {}) => ({
  sessionControls: { signInFrequency: { isEnabled: true, value, type, ...more } },
});
export const guests = (guestOrExternalUserTypes: string, ...members: string[]) => ({
  guestOrExternalUserTypes,
  externalTenants: members.length ? { membershipKind: 'enumerated', members } : { membershipKind: 'all' },
});

/** MFA for all users and apps. A key of `conditions` replaces that whole condition. */
export const policy = (conditions = {}, rest = {}) =>
  normalise({
    displayName: 'Sample',
    state: 'enabled',
    grantControls: grant('OR', 'mfa'),
    ...rest,
    conditions: {
      users: { includeUsers: ['All'] },
      applications: { includeApplications: ['All'] },
      ...conditions,
    },
  });
