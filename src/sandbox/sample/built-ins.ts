import { ROLE_IDS } from '../../policy/fields/role-ids';
import { SAMPLE } from './ids';

const { roles, strengths } = SAMPLE;

/** The roles that Microsoft's own templates treat as administrators. */
export const ADMIN_ROLES: Record<string, string> = {
  'Global Administrator': roles.globalAdministrator,
  'Security Administrator': roles.securityAdministrator,
  'Conditional Access Administrator': roles.conditionalAccessAdministrator,
  'SharePoint Administrator': 'f28a1f50-f6e7-4571-818b-6a12f2af6b6c',
  'Exchange Administrator': '29232cdf-9323-42fd-ade2-1d097af3e4de',
  'Helpdesk Administrator': '729827e3-9c14-49f7-bb1b-9608f156bbb8',
  'Billing Administrator': 'b0f54661-2d74-4c50-afa3-1ec803f12efe',
  'User Administrator': 'fe930be7-5e62-47db-91af-98c3a49a38b1',
  'Authentication Administrator': 'c4e39bd9-1100-46d3-8c65-fb160da0071f',
  'Application Administrator': '9b895d92-2cd3-44c7-9d02-a6ac2d5ea5c3',
  'Cloud Application Administrator': '158c047a-c907-4556-b7ef-446551a6b5f7',
  'Password Administrator': '966707d0-3269-4727-9be2-8c3a10f19b9d',
  'Privileged Authentication Administrator': '7be44c8a-adaf-4e2a-84d6-ab2649e08a13',
  'Privileged Role Administrator': 'e8611ab8-c189-46e8-94e1-60213ab1f814',
};

export const ROLE_TEMPLATES = Object.entries(ROLE_IDS).map(([displayName, id]) => ({ id, displayName }));

const PHISHING_RESISTANT = ['windowsHelloForBusiness', 'fido2', 'x509CertificateMultiFactor'];
const PASSWORDLESS = [...PHISHING_RESISTANT, 'deviceBasedPush'];
const MULTIFACTOR = [...PASSWORDLESS, 'password,microsoftAuthenticatorPush', 'password,sms'];

export const STRENGTHS = [
  { id: strengths.mfa, displayName: 'Multifactor authentication', allowedCombinations: MULTIFACTOR },
  { id: strengths.passwordless, displayName: 'Passwordless MFA', allowedCombinations: PASSWORDLESS },
  {
    id: strengths.phishingResistant,
    displayName: 'Phishing-resistant MFA',
    allowedCombinations: PHISHING_RESISTANT,
  },
].map((strength) => ({
  ...strength,
  createdDateTime: '2021-12-01T08:00:00Z',
  modifiedDateTime: '2021-12-01T08:00:00Z',
  policyType: 'builtIn',
  requirementsSatisfied: 'mfa',
  combinationConfigurations: [],
}));
