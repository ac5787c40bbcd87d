// What people type, click and edit in the portal, and what the oracle learns from it.
import { SAMPLE } from '../../../../src/sandbox';
import { toggled } from '../surroundings';
import { entriesOf, isPolicy, locationsOf, POLICIES, SPARE, TRAVELLERS } from './access';
import type { Card } from './oracle/cards';

const { people, groups } = SAMPLE;
const FILE_LOCATION = '11111111-1111-4111-8111-111111111111';

/** An edit adds what is missing and removes what is there. */
function patchFor({ state, displayName, conditions }: any, { edit, person }: any) {
  const { users, clientAppTypes, locations } = conditions;
  const list = locations.includeLocations.includes('All') ? 'excludeLocations' : 'includeLocations';
  const audience = users.includeUsers.includes('All')
    ? { includeUsers: [], includeGroups: [groups.sales] }
    : { includeUsers: ['All'], includeGroups: [] };
  return {
    state: { state: state === 'enabled' ? 'disabled' : 'enabled' },
    rename: { displayName: `${displayName}+` },
    clients: { conditions: { clientAppTypes: clientAppTypes.includes('all') ? ['browser'] : ['all'] } },
    location: { conditions: { locations: { ...locations, [list]: toggled(locations[list], SPARE.id) } } },
    audience: { conditions: { users: audience } },
    entry: {
      conditions: { users: { excludeUsers: toggled(users.excludeUsers, TRAVELLERS[person ?? 0].id) } },
    },
  }[edit];
}

function policyCommand(sim, change: any): string {
  const id = sim.policyId(change.policy);
  const policy = sim.tenant.policy(id);
  if (!policy) return `restore ${id}`;
  if (change.edit === 'delete') return `delete ${id}`;
  if (change.edit === 'state') return `${policy.state === 'enabled' ? 'disable' : 'enable'} ${id}`;
  if (change.edit !== 'entry') return `update ${id} --patch ${JSON.stringify(patchFor(policy, change))}`;
  const person = TRAVELLERS[change.person].id;
  return `update ${id} --${entriesOf(policy).includes(person) ? 'remove-' : ''}exclude-user ${person}`;
}

function locationCommand(sim, { edit, location, country }: any): string {
  const id = sim.locationId(location);
  const held = sim.tenant.location(id);
  if (!held) return `restore ${id}`;
  if (edit === 'delete') return `location delete ${id}`;
  if (edit === 'rename') return `location update ${id} --name "${held.displayName}+"`;
  return `location update ${id} --${held.countriesAndRegions.includes(country) ? 'remove' : 'add'}-country ${country}`;
}

function fileWith(country: string) {
  const { conditions, grantControls } = POLICIES.deny;
  const locations = { includeLocations: [FILE_LOCATION] };
  const type = '#microsoft.graph.countryNamedLocation';
  return JSON.stringify({
    value: [
      { displayName: 'Imported', state: 'enabled', conditions: { ...conditions, locations }, grantControls },
    ],
    namedLocations: [
      { id: FILE_LOCATION, '@odata.type': type, displayName: 'From a file', countriesAndRegions: [country] },
    ],
  });
}

function commandFor(sim, change: any, at: number): string {
  const from = [change.from ?? []].flat().map((index) => ` --from ${sim.policyId(index)}`);
  const whose = `${TRAVELLERS[change.person ?? 0].id}${[...new Set(from)].join('')}`;
  const end = change.until ? `--until +${at + change.minutes}m` : `--for ${change.minutes}m`;
  return {
    travel: () => `travel ${whose} --to ${change.to} ${end}`,
    exclude: () => `exclude ${whose} ${end}`,
    policy: () => policyCommand(sim, change),
    location: () => locationCommand(sim, change),
    undo: () =>
      `undo ${recent(sim, change.recent, ({ grant, startedAt }) => !grant && startedAt)?.number ?? 1}`,
    restore: () => `restore ${sim.policyId(change.policy)}`,
    create: () => `location create "New ${change.country}" --country ${change.country}`,
    import: () => `import ${fileWith(change.country)}`,
  }[change.kind]();
}

/** Counts back through the requests that suit. */
export function recent(sim, back: number, suits: (card: Card) => unknown): Card | undefined {
  const pool = [...sim.oracle.cards.values()].filter((card) => !card.ends && suits(card)).reverse();
  return pool[back % pool.length];
}

async function approve(sim, card: Card | undefined) {
  if (card?.status !== 'pending') return;
  await press(sim, card, 'approve', people.approver);
}

/** Returns whether the bot took the click. */
export async function press(sim, { number, digest }: Card, verb: string, person) {
  const data = verb === 'end-exclusion' ? { request: number } : { request: number, digest };
  const { declined } = await sim.send(person, { verb, data });
  if (!declined) sim.oracle.reached(verb);
  return !declined;
}

export const cardOf = (sim, { view }): Card | undefined => sim.oracle.cards.get(view.tracks?.request);

export async function ask(sim, { change, at = 0, confirmWithin, upTo, meeting }: any) {
  const terms = [at && ` --at +${at}m`, confirmWithin && ` --confirm-within ${confirmWithin}m`].filter(
    Boolean,
  );
  // Pasted JSON has to come last.
  const text = commandFor(sim, change, at).replace(/( --patch)? \{.*|$/, (json) => terms.join('') + json);
  const isGrant = change.kind === 'travel' || change.kind === 'exclude';
  const card = cardOf(sim, await sim.send(isGrant ? people.helpdesk : people.requester, { text }));
  if (!card) return sim.oracle.reached(`refused ${change.kind}`);
  sim.oracle.reached(`asked ${change.kind}${change.edit ? ` ${change.edit}` : ''}`);
  if (change.kind === 'travel')
    sim.oracle.askedToTravel(card, TRAVELLERS[change.person].id, change.to.split(','));
  if (upTo !== 'asked') await approve(sim, card);
  if (meeting) await sim.perform(meeting);
  if (upTo === 'worked') await sim.work();
}

export async function click(sim, { verb, recent: back, minutes }: any) {
  const { oracle } = sim;
  const has =
    (...statuses: string[]) =>
    (card: Card) =>
      statuses.includes(card.status);
  const isGranted = (card: Card) => card.grant && card.startedAt && oracle.now < oracle.endOf(card).latest;
  const suits = {
    end: isGranted,
    extend: isGranted,
    cancel: has('pending', 'approved', 'applying'),
    keep: ({ confirmWithin, startedAt, keptAt }: Card) => confirmWithin && startedAt && !keptAt,
    approve: has('pending'),
    replan: has('stale', 'failed', 'expired'),
  }[verb];
  const card = recent(sim, back, suits);
  if (!card) return;
  const asker = card.grant ? people.helpdesk : people.requester;
  const data = { request: card.number };

  if (verb === 'approve') await approve(sim, card);
  else if (verb === 'cancel') await sim.send(asker, { text: `cancel ${card.number}` });
  else if (verb === 'keep') {
    const rows = sim.audited.length;
    await press(sim, card, 'keep', people.approver);
    if (sim.audited.slice(rows).some(({ event }) => event === 'cancelled')) card.keptAt = oracle.now;
  } else if (verb === 'end') {
    if (await press(sim, card, 'end-exclusion', asker)) oracle.endedEarly(card);
  } else {
    const message =
      verb === 'replan'
        ? { verb, data: { ...data, digest: card.digest } }
        : { verb: 'request-extension', data: { ...data, for: `${minutes}m` } };
    const next = cardOf(sim, await sim.send(asker, message));
    if (!next || next === card) return;
    oracle.reached(verb);
    if (card.grant?.countries) oracle.askedToTravel(next, card.grant.person, card.grant.countries);
    await approve(sim, next);
  }
}

function tamper({ tenant, oracle }, { edit, recent: back }: any): [string, any?] | undefined {
  const fences = [...oracle.objects.values()].filter((each) => oracle.made.has(each.id) && isPolicy(each));
  const fence = fences[back % fences.length];
  if (!fence) return undefined;
  const place = tenant.location(locationsOf(fence).find((id) => oracle.made.has(id)));
  return {
    off: [fence.id, { state: 'disabled' }],
    delete: [fence.id],
    person: [fence.id, { conditions: { users: { includeUsers: [people.employee.id] } } }],
    rename: [fence.id, { displayName: 'Tidied' }],
    country: place && [place.id, { countriesAndRegions: toggled(place.countriesAndRegions, 'KP') }],
    'place-rename': place && [place.id, { displayName: 'Tidied' }],
  }[edit];
}

/** An object, and the patch for it. With none it is deleted. */
function portalEdit(sim, change: any): [string, any?] | undefined {
  if (change.kind === 'fence') return tamper(sim, change);
  const id = change.kind === 'policy' ? sim.policyId(change.policy) : sim.locationId(change.location);
  const held = sim.oracle.objects.get(id);
  if (!held) return undefined;
  if (change.kind === 'policy') return [id, patchFor(held, change)];
  if (change.edit === 'rename') return [id, { displayName: `${held.displayName}+` }];
  // The portal neither empties a location nor deletes one that is in use.
  if (change.edit === 'delete')
    return sim.tenant.policies().some((each) => locationsOf(each).includes(id)) ? undefined : [id];
  const countriesAndRegions = toggled(held.countriesAndRegions, change.country);
  return countriesAndRegions.length ? [id, { countriesAndRegions }] : undefined;
}

export function editOutside(sim, { change }: any) {
  const { tenant, oracle } = sim;
  const [id, patch] = portalEdit(sim, change) ?? [];
  if (!id) return;
  const kind = isPolicy(oracle.objects.get(id)) ? 'Policy' : 'Location';
  const after = patch ? tenant[`edit${kind}`](id, patch) : tenant[`delete${kind}`](id);
  sim.trace(`portal: ${change.kind} ${change.edit} ${id} ${JSON.stringify(patch)}`);
  oracle.reached(`portal edit of a ${change.kind}`);
  sim.judged(() => oracle.outside(id, after, change.edit.endsWith('rename')));
}
