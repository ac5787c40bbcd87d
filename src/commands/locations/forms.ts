// The forms of a named location. They send only what is to change, so an old one undoes nobody's edit.
import { sayCountry } from '../../policy/location/countries';
import { BY_GPS, COUNTRY_LOCATION, entriesIn, type Location } from '../../policy/location/location';
import type { Saved } from '../../policy/policy';
import { someOf } from '../../runtime/text/wording';
import { choice, formView, textInput, type FormInput } from '../../views/layouts/form';
import { button, type View } from '../../views/view';
import { LIMITS } from '../arguments/input';
import { REASON_INPUT } from '../change/forms';
import type { Call } from '../command';

const MOST_CHOICES = 60;
const ADDRESSES = 'Paste them, such as 203.0.113.7, 198.51.100.0/24';
const COUNTRIES = 'Such as Norway, Sweden';

const pasted = (id: string, label: string, placeholder: string): FormInput => ({
  ...textInput(id, label, placeholder),
  maxLength: LIMITS.json,
});

export function newLocationForm({ input }: Call): View {
  const unless = (names: string[], inputs: FormInput[]): FormInput[] =>
    names.some((name) => input.has(name)) ? [] : inputs;
  return formView({
    title: 'New named location',
    subtitle:
      'It holds either countries or addresses, and does nothing until a policy uses it. A trusted one counts at once wherever a policy names all trusted locations.',
    lines: [input.subject && `Name: ${input.subject}`],
    inputs: [
      ...unless(['name'], input.subject ? [] : [{ ...textInput('name', 'Name'), required: true }]),
      ...unless(
        ['ip', 'country'],
        [
          pasted('country', 'Countries', COUNTRIES),
          pasted('ip', 'Or IP addresses and ranges', ADDRESSES),
          ...unless(
            ['trusted'],
            [choice('trusted', 'Are the addresses trusted?', { false: 'No', true: 'Yes' }, false)],
          ),
        ],
      ),
      ...unless(['reason'], [REASON_INPUT]),
    ],
    buttons: [button('Request location', 'location-create', input.toData())],
  });
}

export function editLocationForm({ id, policy: held }: Saved<Location>): View {
  const isByCountry = held['@odata.type'] === COUNTRY_LOCATION;
  const [kind, noun, example] = isByCountry
    ? ['country', 'countries', COUNTRIES]
    : ['ip', 'addresses', ADDRESSES];
  const entries = entriesIn(held);
  const toggle = (name: string, label: string, isOn: boolean): FormInput => ({
    ...choice(name, label, isOn ? { no: 'Change to no' } : { yes: 'Change to yes' }, false),
    placeholder: `${isOn ? 'Yes' : 'No'}, as now`,
  });
  return formView({
    title: `Edit "${held.displayName}"`,
    lines: [`It holds: ${someOf(entries.map(sayCountry), 30)}`],
    inputs: [
      pasted(`add-${kind}`, `Add ${noun}`, example),
      entries.length > MOST_CHOICES || entries.length === 0
        ? pasted(`remove-${kind}`, `Remove ${noun}`, example)
        : choice(
            `remove-${kind}`,
            `Remove ${noun}`,
            Object.fromEntries(entries.map((entry) => [entry, sayCountry(entry)])),
          ),
      ...(isByCountry
        ? [
            toggle(
              'unknown-countries',
              'Includes unknown countries',
              held.includeUnknownCountriesAndRegions === true,
            ),
            toggle('gps', 'Finds the country by GPS', held.countryLookupMethod === BY_GPS),
          ]
        : [toggle('trusted', 'Trusted', held.isTrusted === true)]),
      textInput('name', 'New name', 'Leave it empty to keep the name'),
      REASON_INPUT,
    ],
    buttons: [button('Request change', 'location-update', { subject: id })],
  });
}
