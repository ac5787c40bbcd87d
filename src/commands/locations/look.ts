import { allows } from '../../access/roles';
import type { Snapshot } from '../../graph/mirror/snapshot';
import { sayState } from '../../policy/describe';
import { toAddress } from '../../policy/evaluate/conditions/addresses';
import { listAt } from '../../policy/json';
import { sayCountry } from '../../policy/location/countries';
import { countriesOf, IP_LOCATION, rangesOf, type Location } from '../../policy/location/location';
import { overlapping } from '../../policy/location/ranges';
import { ALL_TRUSTED, uses } from '../../policy/location/uses';
import { sayHolding } from '../../policy/location/words';
import type { Saved, SavedPolicy } from '../../policy/policy';
import { sayTime } from '../../runtime/text/time';
import { count, someOf } from '../../runtime/text/wording';
import { detailsView } from '../../views/layouts/details';
import { contentFacts, fact, factsFor, type Fact } from '../../views/layouts/facts';
import { listView, pagedRows } from '../../views/layouts/list';
import { fenceNotes, probationNotes } from '../../views/marks';
import { mirrorNotes } from '../../views/mirror-notes';
import { button, coloured } from '../../views/view';
import { findPolicy, fold } from '../arguments/find-policy';
import type { Call, Command } from '../command';

export const locations: Command = {
  name: 'locations',
  help: {
    usage: 'locations [text]',
    summary: 'Named locations, with the policies that use each',
    examples: ['locations', 'locations Norway', 'locations 203.0.113.7'],
  },
  role: 'reader',
  subject: 'words',
  options: { page: 'word' },
  async run(call) {
    const { input } = call;
    const snapshot = await withLocations(call);
    const found = snapshot.locations.filter(({ policy }) => matches(policy, input.subject));
    return listView({
      title: `${found.length ? count(found.length, 'named location') : 'No named locations'}${input.subject ? ` for "${input.subject}"` : ''}`,
      ...notesOn(call, snapshot),
      ...pagedRows(found, { command: 'locations', data: input.toData(), page: input.page }, (saved) => {
        const { id, policy } = saved;
        const users = usersOf(saved, snapshot).map((each) => `"${each.policy.displayName}"`);
        return {
          title: policy.displayName,
          details: [sayHolding(policy), users.length ? `Used by ${someOf(users, 3)}` : sayUnused(snapshot)],
          badge: snapshot.isFence(id) ? 'For a trip' : policy.isTrusted ? 'Trusted' : '',
          open: button(`Show ${policy.displayName}`, 'location', { subject: id }),
        };
      }),
      buttons: [button('New location', 'location-create')],
    });
  },
};

export const location: Command = {
  name: 'location',
  help: {
    usage: 'location <name>',
    summary: 'One named location: what it holds, and which policies use it',
    examples: ['location "Head Office"'],
  },
  role: 'reader',
  subject: 'words',
  options: { page: 'word' },
  async run(call) {
    const { input, place, caller } = call;
    if (!input.subject) return locations.run(call);
    const snapshot = await withLocations(call);
    const saved = findPolicy(snapshot.locations, input.subject, 'location');
    const { id, policy, changedAt } = saved;
    const { footer, warnings } = notesOn(call, snapshot);
    const subject = { subject: id };
    // In a shared conversation, someone else may be the one to press.
    const mayChange = !snapshot.isFence(id) && (!place.address.personal || allows(caller.roles, 'requester'));
    const blocking = {
      subject: 'block-countries',
      'include-location': [id],
      name: `Block sign-ins from ${policy.displayName}`,
    };
    const isFree = !policy.isTrusted && usersOf(saved, snapshot).length === 0;
    return detailsView({
      title: policy.displayName,
      status: coloured(
        policy['@odata.type'] === IP_LOCATION ? 'Named location, by address' : 'Named location',
      ),
      warnings: [...warnings, ...fenceNotes(snapshot, id), ...probationNotes(snapshot, id, place.zone)],
      facts: [...contentFacts(policy, new Map(), 'What it holds'), ...useFacts(saved, snapshot)],
      paging: { command: 'location', data: subject, page: input.page },
      buttons: [
        ...(mayChange ? [button('Edit', 'location-update', subject)] : []),
        ...(mayChange && isFree
          ? [
              button('Block sign-ins from here', 'create', blocking),
              button('Delete', 'location-delete', subject),
            ]
          : []),
        button('History', 'history', subject),
        button('All locations', 'locations'),
      ],
      footer: `Id ${id}. ${changedAt === null ? '' : `Last changed ${sayTime(changedAt, place.zone)}. `}${footer}`,
    });
  },
};

async function withLocations({ tenant: { mirror } }: Call): Promise<Snapshot> {
  const snapshot = await mirror.snapshot();
  return snapshot.status.sawLocations ? snapshot : mirror.freshWithLocations();
}

function notesOn({ clock }: Call, snapshot: Snapshot): ReturnType<typeof mirrorNotes> {
  const { footer, warnings } = mirrorNotes(snapshot, clock.now());
  const old = 'This may be out of date: the last refresh could not read the named locations.';
  return snapshot.status.lacksLocations ? { footer: '', warnings: [old, ...warnings] } : { footer, warnings };
}

/** By a part of its name, or by a country or an address that it holds. */
function matches(held: Location, typed: string): boolean {
  const text = fold(typed);
  if (toAddress(text) !== undefined)
    return overlapping([`${text}/${text.includes(':') ? 128 : 32}`], rangesOf(held), true).length > 0;
  const words = [held.displayName, ...rangesOf(held), ...countriesOf(held).map(sayCountry)];
  return words.some((each) => fold(each).includes(text)) || countriesOf(held).includes(text.toUpperCase());
}

function usersOf({ id, policy: held }: Saved<Location>, { policies }: Snapshot): SavedPolicy[] {
  return policies.filter(({ policy }) => uses(policy, id, held.isTrusted === true));
}

function sayUnused({ status }: Snapshot): string {
  return status.incomplete ? 'Used by no policy that could be read' : 'Used by no policy';
}

function useFacts(saved: Saved<Location>, snapshot: Snapshot): Fact[] {
  const users = usersOf(saved, snapshot);
  if (users.length === 0) return [fact('Policies', 'None', sayUnused(snapshot))];
  return Object.entries({ include: 'Included in', exclude: 'Excluded from' }).flatMap(([side, label]) =>
    factsFor(
      'Policies',
      label,
      users.flatMap(({ policy }) => {
        const entries = listAt(policy, `conditions.locations.${side}Locations`);
        const said = `${policy.displayName} (${sayState(policy)})`;
        if (entries.includes(saved.id)) return said;
        return saved.policy.isTrusted && entries.includes(ALL_TRUSTED)
          ? `${said}, as a trusted location`
          : [];
      }),
    ),
  );
}
