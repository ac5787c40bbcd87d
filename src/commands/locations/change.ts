import { parseCountries, sayCountry } from '../../policy/location/countries';
import {
  countriesOf,
  countryLocation,
  COUNTRY_LOCATION,
  edited,
  ipLocation,
  rangesOf,
  type Location,
  type LocationEdit,
} from '../../policy/location/location';
import { extentOf, parseRanges } from '../../policy/location/ranges';
import type { Saved } from '../../policy/policy';
import { createStep, deleteStep, updateStep } from '../../request/steps/build';
import { Refusal } from '../../runtime/refusal';
import { someOf } from '../../runtime/text/wording';
import { findPolicy } from '../arguments/find-policy';
import type { OptionKinds } from '../arguments/input';
import { requestChange, TERMS_OPTIONS } from '../arguments/requesting';
import type { Call, Command } from '../command';
import { editLocationForm, newLocationForm } from './forms';

export const createLocation: Command = {
  name: 'location-create',
  help: {
    usage: 'location create <name> --ip <address>… [--trusted], or --country <country>…',
    summary: 'Request a new named location; with no options, open its form',
    examples: [
      'location create',
      'location create "Oslo office" --ip 198.51.100.0/24 2001:db8:5::/48 --trusted',
      'location create "Never seen" --country Antarctica --country "Bouvet Island"',
    ],
  },
  role: 'requester',
  subject: 'words',
  options: {
    name: 'words',
    ip: 'pasted',
    country: 'pasted',
    trusted: 'flag',
    'unknown-countries': 'flag',
    gps: 'flag',
    ...TERMS_OPTIONS,
  },
  pace: 'slow',
  run(call) {
    const { input, tenant } = call;
    const name = input.subject || input.one('name');
    const [ranges, countries] = [
      input.all('ip').flatMap(parseRanges),
      input.all('country').flatMap(parseCountries),
    ];
    const byCountry = { unknown: input.has('unknown-countries'), byGps: input.has('gps') };
    const isByCountry = countries.length > 0 || byCountry.unknown || byCountry.byGps;
    if (isByCountry && (ranges.length || input.has('trusted')))
      throw new Refusal(
        'A named location holds either addresses, which can be trusted, or countries.',
        'Give one kind, and create a second location for the other.',
      );
    if (!name || !(isByCountry || ranges.length)) return newLocationForm(call);
    const made = isByCountry
      ? countryLocation(name, countries, byCountry)
      : ipLocation(name, ranges, input.has('trusted'));
    return requestChange(call, async () => {
      await tenant.mirror.freshWithLocations();
      return { title: `Create the named location "${name}"`, steps: [createStep(made)] };
    });
  },
};

const BY_ADDRESS: OptionKinds = { 'add-ip': 'pasted', 'remove-ip': 'pasted', trusted: 'word' };
const BY_COUNTRY: OptionKinds = {
  'add-country': 'pasted',
  'remove-country': 'pasted',
  'unknown-countries': 'word',
  gps: 'word',
};
const EDITS: OptionKinds = { name: 'words', ...BY_ADDRESS, ...BY_COUNTRY };

export const updateLocation: Command = {
  name: 'location-update',
  help: {
    usage:
      'location update <name> [--add-ip A] [--remove-ip A] [--add-country C] [--remove-country C] [--name N] [--trusted yes|no]',
    summary: 'Request a change to a named location; with no options, open its form',
    examples: [
      'location update "Head Office"',
      'location update "Head Office" --add-ip 198.51.100.7 --reason "New line"',
    ],
  },
  role: 'requester',
  subject: 'words',
  options: { ...EDITS, ...TERMS_OPTIONS },
  pace: 'slow',
  async run(call) {
    const { input, tenant } = call;
    if (!Object.keys(EDITS).some((name) => input.has(name)))
      return editLocationForm(
        findPolicy((await tenant.mirror.snapshot()).locations, input.subject, 'location'),
      );
    return requestChange(call, async () => {
      const saved = await currentLocation(call);
      const steps = [updateStep(saved, edited(saved.policy, editOf(call, saved.policy)))];
      return { title: `Update the named location "${saved.policy.displayName}"`, steps };
    });
  },
};

export const deleteLocation: Command = {
  name: 'location-delete',
  help: {
    usage: 'location delete <name>',
    summary: 'Request that a named location be deleted',
    examples: ['location delete "Old office" --reason "Closed"'],
  },
  role: 'requester',
  subject: 'words',
  options: TERMS_OPTIONS,
  pace: 'slow',
  run: (call) =>
    requestChange(call, async () => {
      const saved = await currentLocation(call);
      return { title: `Delete the named location "${saved.policy.displayName}"`, steps: [deleteStep(saved)] };
    }),
};

async function currentLocation({ tenant, input }: Call): Promise<Saved<Location>> {
  return findPolicy((await tenant.mirror.freshWithLocations()).locations, input.subject, 'location');
}

function editOf(call: Call, held: Location): LocationEdit {
  const { input } = call;
  const isByCountry = held['@odata.type'] === COUNTRY_LOCATION;
  const wrong = Object.keys(isByCountry ? BY_ADDRESS : BY_COUNTRY).find((name) => input.has(name));
  if (wrong)
    throw new Refusal(
      `"${held.displayName}" holds ${isByCountry ? 'countries' : 'addresses'}, so it takes no --${wrong}.`,
      `Use --add-${isByCountry ? 'country' : 'ip'}, or create a second location.`,
    );
  const [kind, parse, entries] = isByCountry
    ? ['country', parseCountries, countriesOf(held)]
    : ['ip', parseRanges, rangesOf(held)];
  const [add = [], remove = []] = ['add', 'remove'].map((verb) =>
    input.all(`${verb}-${kind}`).flatMap(parse),
  );
  // Graph keeps a range as it was spelt, so two are the same if they hold the same addresses.
  const among = (some: readonly string[]): ((entry: string) => boolean) => {
    const extents = new Set(some.map(extentOf));
    return (entry) => extents.has(extentOf(entry));
  };
  const [isHeld, isRemoved] = [among(entries), among(remove)];
  const absent = remove.filter((entry) => !isHeld(entry)).map(sayCountry);
  if (absent.length)
    throw new Refusal(
      `"${held.displayName}" has no entry ${someOf(absent, 5)}.`,
      'Only a whole entry can be removed. Send "location" and its name to see them.',
    );
  const both = add.filter(isRemoved).map(sayCountry);
  if (both.length) throw new Refusal(`Both added and removed: ${someOf(both, 5)}.`, 'Give each once.');
  return {
    name: input.one('name'),
    add: add.filter((entry) => !isHeld(entry)),
    remove: entries.filter(isRemoved),
    trusted: yesOrNo(call, 'trusted'),
    unknown: yesOrNo(call, 'unknown-countries'),
    byGps: yesOrNo(call, 'gps'),
  };
}

function yesOrNo({ input }: Call, name: string): boolean | undefined {
  const text = input.one(name);
  if (text === undefined) return undefined;
  if (/^(yes|true|on|no|false|off)$/i.test(text)) return /^(yes|true|on)$/i.test(text);
  throw new Refusal(`--${name} cannot be "${text}".`, 'Give yes or no.');
}
