import type { Reply } from '../../server';
import { badRequest, found, numbered } from '../errors';
import { sentProperties } from '../locations/rules';
import type { Location } from '../locations/store';
import { page, selected } from './odata';
import { deletedFrom, type GraphRequest, route, type Route, type Serve, type TenantState } from './route';

const READ = [['Policy.Read.All']];
const WRITE = [...READ, ['Policy.ReadWrite.ConditionalAccess']];
const MOST_LOCATIONS = 195;

const entity = (status: number, location: Location, request: GraphRequest): Reply => ({
  status,
  body: {
    '@odata.context': `${request.url.origin}/v1.0/$metadata#identity/conditionalAccess/namedLocations/$entity`,
    ...selected(location, request),
  },
});

const lookUp = (locations: Location[], { id }: GraphRequest): Location =>
  found(
    locations.find((location) => location.id === id),
    id,
    'ResourceNotFound',
  );

const seen = ({ locations, settings }: TenantState): Location[] => locations.seen(settings.readLagMs);

function deleted({ beta }: GraphRequest, { locations, settings }: TenantState): Location[] {
  if (!beta) throw badRequest("Resource not found for the segment 'namedLocations'.");
  return deletedFrom(locations, settings);
}

function checkRoom({ locations }: TenantState): void {
  if (locations.all().length >= MOST_LOCATIONS) {
    throw badRequest(`The tenant has reached its limit of ${MOST_LOCATIONS} named locations.`);
  }
}

const create: Serve = (request, tenant) => {
  const sent = sentProperties(request.body);
  checkRoom(tenant);
  return entity(201, tenant.locations.save(tenant.locations.adopt(sent)), request);
};

const update: Serve = (request, { locations, settings, clock }) => {
  const ready = ({ createdDateTime }: Location): boolean =>
    Date.parse(createdDateTime) + settings.locationPatchDelayMs <= clock.now();
  const before = lookUp(locations.all().filter(ready), request);
  locations.save({ ...before, ...sentProperties(request.body, before) });
  return { status: 204 };
};

const remove: Serve = (request, { locations, store, settings: { locationReleaseMs } }) => {
  const location = lookUp(locations.all(), request);
  if (locations.heldWithin(locationReleaseMs).some(({ id, isTrusted }) => id === location.id && isTrusted)) {
    throw numbered(1177, 'A named location cannot be deleted while it is marked as trusted.');
  }
  const named = store
    .heldWithin(locationReleaseMs)
    .flatMap(({ conditions: { locations: to } }) =>
      to ? [...to.includeLocations, ...to.excludeLocations] : [],
    );
  if (named.some((id) => id.toLowerCase() === location.id.toLowerCase())) {
    throw numbered(1178, 'A named location cannot be deleted while a policy references it.');
  }
  locations.delete(location);
  return { status: 204 };
};

const restore: Serve = (request, tenant) => {
  const location = lookUp(deleted(request, tenant), request);
  checkRoom(tenant);
  return entity(200, tenant.locations.save({ ...location, deletedDateTime: null }), request);
};

export const LOCATION_ROUTES: Route[] = [
  route('GET', 'namedLocations', READ, (request, tenant) => page(seen(tenant), request, tenant.settings)),
  route('GET', 'namedLocations/{id}', READ, (request, tenant) =>
    entity(200, lookUp(seen(tenant), request), request),
  ),
  route('POST', 'namedLocations', WRITE, create),
  route('PATCH', 'namedLocations/{id}', WRITE, update),
  route('DELETE', 'namedLocations/{id}', WRITE, remove),
  route('GET', 'deletedItems/namedLocations', READ, (request, tenant) =>
    page(deleted(request, tenant), request, tenant.settings),
  ),
  route('GET', 'deletedItems/namedLocations/{id}', READ, (request, tenant) =>
    entity(200, lookUp(deleted(request, tenant), request), request),
  ),
  route('POST', 'deletedItems/namedLocations/{id}/restore', WRITE, restore),
];
