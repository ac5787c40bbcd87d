import { guid } from '../../guid';
import type { Json } from '../../json';
import { GRAPH_APP } from '../../sample/ids';
import type { Change } from '../store';
import { page } from './odata';
import { route, type Route } from './route';

const POLICY = { noun: 'conditional access policy', property: 'ConditionalAccessPolicy' };
// Microsoft lists the activities. The property's name is not on record.
const LOCATION = { noun: 'named location', property: 'NamedLocation' };
type Kind = typeof POLICY;

function auditRow({ at, before, after, by }: Change, index: number, kind: Kind): Json {
  const target = after ?? before;
  const operationType = before && after ? 'Update' : after ? 'Add' : 'Delete';
  const json = (value?: Json): string | null => (value ? JSON.stringify(value) : null);
  return {
    id: guid(`audit ${kind.property} ${index}`),
    category: 'Policy',
    loggedByService: 'Conditional Access',
    activityDateTime: new Date(at).toISOString(),
    activityDisplayName: `${operationType} ${kind.noun}`,
    operationType,
    result: 'success',
    initiatedBy: {
      user: by ? { id: by.id, displayName: by.name, userPrincipalName: by.upn } : null,
      app: by ? null : { appId: GRAPH_APP.id, displayName: GRAPH_APP.name },
    },
    targetResources: [
      {
        id: target?.id,
        displayName: target?.displayName,
        type: 'Policy',
        modifiedProperties: [{ displayName: kind.property, oldValue: json(before), newValue: json(after) }],
      },
    ],
  };
}

export const AUDIT_ROUTES: Route[] = [
  route('GET', '/auditLogs/directoryAudits', [['AuditLog.Read.All']], (request, tenant) => {
    const { store, locations, settings, clock } = tenant;
    const arrived = (changes: Change[], kind: Kind): Json[] =>
      changes
        .filter(({ at }) => at + settings.auditDelayMs <= clock.now())
        .map((change, index) => auditRow(change, index, kind));
    const time = (row: Json): number => Date.parse(String(row.activityDateTime));
    const rows = [...arrived(locations.changes, LOCATION), ...arrived(store.changes, POLICY)];
    return page(rows.sort((a, b) => time(a) - time(b)).reverse(), request, settings);
  }),
];
