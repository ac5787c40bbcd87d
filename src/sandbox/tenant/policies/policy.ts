import type { Json } from '../../json';

export const REPORT_ONLY = 'enabledForReportingButNotEnforced';

type Lists<Name extends string> = Record<`${'include' | 'exclude'}${Name}`, string[]>;

export interface Filter {
  mode: string | null;
  rule: string | null;
}

export interface Guests {
  guestOrExternalUserTypes: string | null;
  externalTenants: { membershipKind: string | null; members?: string[] } | null;
}

export interface Conditions extends Json {
  users:
    | (Lists<'Users' | 'Groups' | 'Roles'> &
        Record<'includeGuestsOrExternalUsers' | 'excludeGuestsOrExternalUsers', Guests | null>)
    | null;
  applications:
    | (Lists<'Applications'> & {
        includeUserActions: string[];
        includeAuthenticationContextClassReferences: string[];
        applicationFilter: Filter | null;
      })
    | null;
  clientApplications: Lists<'ServicePrincipals'> | null;
  clientAppTypes: string[];
  platforms: Lists<'Platforms'> | null;
  locations: Lists<'Locations'> | null;
  devices: { deviceFilter: Filter | null } | null;
  signInRiskLevels: string[];
  userRiskLevels: string[];
  servicePrincipalRiskLevels: string[];
  insiderRiskLevels: string | null;
  authenticationFlows: { transferMethods: string | null } | null;
}

/** A stored policy: every v1.0 default is filled in, and anything else it came with is kept. */
export interface Policy extends Json {
  id: string;
  displayName: string;
  state: string;
  createdDateTime: string | null;
  modifiedDateTime: string | null;
  conditions: Conditions;
  grantControls: {
    operator: string | null;
    builtInControls: string[];
    customAuthenticationFactors: string[];
    termsOfUse: string[];
    authenticationStrength: { id: string } | null;
  } | null;
  sessionControls: (Json & { signInFrequency: Json | null }) | null;
}
