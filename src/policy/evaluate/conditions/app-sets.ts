// Which apps a policy's entry stands for.
import type { Maybe } from '../../coverage';
import { APP_IDS } from '../../fields/well-known';

export const AZURE_PORTAL = 'c44b4083-3bb0-49c1-b47d-974e53cbdf3c';
const EXCHANGE_ADMIN_CENTER = '497effe9-df71-4043-a8bb-14cf78c4b63b';
const OFFICE_PORTAL = '00000006-0000-0ff1-ce00-000000000000';
const PROTECTION_CENTER = '80ccca67-54bd-44ab-8625-4b79c4dc7775';

/** Microsoft documents this set by id, so it is complete. */
export const ADMIN_PORTALS: ReadonlySet<string> = new Set([
  AZURE_PORTAL,
  EXCHANGE_ADMIN_CENTER,
  OFFICE_PORTAL,
  PROTECTION_CENTER,
]);

/** The resources that any app asks for merely to sign someone in. */
export const DIRECTORY_APIS: ReadonlySet<string> = new Set([
  APP_IDS['Microsoft Graph'],
  '00000002-0000-0000-c000-000000000000', // Windows Azure Active Directory
]);

const AZURE_MANAGEMENT = new Set([
  APP_IDS['Azure Resource Manager'],
  AZURE_PORTAL,
  'e9f49c6b-5ce5-44c8-925d-015017e9f7ad', // Azure Data Lake
]);

/** Microsoft documents this set by name. These are the members for which it also publishes an id. */
const OFFICE_365 = new Set([
  APP_IDS['Office 365 Exchange Online'],
  APP_IDS['Office 365 SharePoint Online'],
  APP_IDS['Microsoft Teams Services'],
  OFFICE_PORTAL,
  PROTECTION_CENTER,
  '00000004-0000-0ff1-ce00-000000000000', // Skype for Business Online
  '00000005-0000-0ff1-ce00-000000000000', // Viva Engage
  '00000007-0000-0ff1-ce00-000000000000', // Exchange Online Protection
  '08e18876-6177-487e-b8b5-cf950c1e598c', // SharePoint Online Web Client Extensibility
  '0cd196ee-71bf-4fd6-a57c-b491ffd4fb1e', // Media Analysis and Transformation Service
  '944f0bd1-117b-4b1c-af26-804ed95e767e', // Media Analysis and Transformation Service
  '0f698dd4-f011-4d23-a33e-b36416dcb1e6', // OfficeClientService
  '1fec8e78-bce4-4aaf-ab1b-5451cc387264', // Teams
  '5e3ce6c0-2b1f-4285-8d4b-75ee78787346', // Teams Web Client
  '243c63a3-247d-41c5-9d83-7788c43f1c43', // Office Online Core SSO
  '93d53678-613d-4013-afc1-62e9e444a0a5', // Office Online Add-in SSO
  '2d4d3d8e-2be3-4bef-9f87-7875a61c29de', // OneNote
  '4345a7b9-9a63-4910-a426-35363201d503', // O365 Suite UX
  '4765445b-32c6-49b0-83e6-1d93765276ca', // OfficeHome
  '4b233688-031c-404b-9a80-a4f3f2351f90', // Office.com
  '66a88757-258c-4c72-893c-3e8bed4d6899', // Office 365 Search Service
  '89bee1f7-5e6e-4d8a-9f3d-ecd601259da7', // Office365 Shell WCSS-Client
  '905fcf26-4eb7-48a0-9ff0-8dcc7194b5ba', // Sway
  '94c63fef-13a3-47bc-8074-75af8c65887a', // Delve
  '95de633a-083e-42f5-b444-a4295d8e9314', // Whiteboard Services
  'ab9b8c07-8f02-4f72-87fa-80105867a763', // OneDrive SyncEngine
  'c9a559d2-7aab-4f13-a6ed-e7e9c52aec87', // Forms
  'cf53fce8-def6-4aeb-8d30-b158e7b1cf83', // Stream Portal
  'd3590ed6-52b3-4102-aeff-aad2292ab01c', // Microsoft Office
]);

const OUTSIDE_OFFICE_365 = new Set([
  ...AZURE_MANAGEMENT,
  EXCHANGE_ADMIN_CENTER,
  APP_IDS['Microsoft Intune Enrollment'],
  '3090ab82-f1c1-4cdf-af2c-5d7a6f3e2cc7', // Defender for Cloud Apps
  '93625bc8-bfe2-437a-97e0-3d0060024faa', // Password reset service
]);

/** Graph, Intune, Power BI, Dataverse and the other platform services, none of them in Office 365. */
const PLATFORM_ID = /^000000..-0000-0000-c000-0{12}$/;
const OFFICE_ID = /^000000..-0000-0ff1-ce00-0{12}$/;
const MICROSOFT_NAME =
  /^(microsoft(?! (azure|intune|defender|dynamics))|office|[om]365|outlook|onedrive|sharepoint|skype|teams|viva)/i;

/**
 * An app on neither list is unknown only if it is plausibly one of Microsoft's productivity apps: its id is
 * from Office's reserved block, or its name starts as theirs do. Any other is taken to be outside.
 */
function isInOffice365(id: string, name = ''): Maybe {
  if (OFFICE_365.has(id)) return true;
  if (OUTSIDE_OFFICE_365.has(id) || PLATFORM_ID.test(id)) return false;
  return OFFICE_ID.test(id) || MICROSOFT_NAME.test(name) ? null : false;
}

export function isAmongApps(entries: ReadonlySet<string>, id: string, name?: string): Maybe {
  if (entries.has('All') || entries.has(id)) return true;
  if (entries.has('MicrosoftAdminPortals') && ADMIN_PORTALS.has(id)) return true;
  if (entries.has(APP_IDS['Azure Resource Manager']) && AZURE_MANAGEMENT.has(id)) return true;
  const inOffice = entries.has('Office365') && isInOffice365(id, name);
  return inOffice === false && entries.has('AllAgentIdResources') ? null : inOffice;
}
