import { ROLE_IDS } from './role-ids';

/** Microsoft's own app ids, the same in every tenant. */
export const APP_IDS = {
  'Office 365 Exchange Online': '00000002-0000-0ff1-ce00-000000000000',
  'Office 365 SharePoint Online': '00000003-0000-0ff1-ce00-000000000000',
  'Microsoft Teams Services': 'cc15fd57-2c6c-4117-a88c-83b1d56b4bbe',
  'Azure Resource Manager': '797f4846-ba00-4fd7-ba43-dac1f8f63013',
  'Microsoft Graph': '00000003-0000-0000-c000-000000000000',
  'Microsoft Intune': '0000000a-0000-0000-c000-000000000000',
  'Microsoft Intune Enrollment': 'd4ebce55-015a-49b5-a083-c84d1797ae8c',
} as const;

/** Names to fall back on where there is no tenant to ask, as when describing a file. */
export const WELL_KNOWN_NAMES: Readonly<Record<string, string>> = Object.fromEntries(
  Object.entries({ ...ROLE_IDS, ...APP_IDS }).map(([name, id]) => [id, name]),
);
