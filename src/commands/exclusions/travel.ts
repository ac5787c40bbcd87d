import { proposeExclusion } from '../../changes/plan/exclusions';
import { coverageOf } from '../../policy/coverage';
import { barsCountry } from '../../policy/location/barriers';
import { parseCountries, sayCountries } from '../../policy/location/countries';
import type { SavedPolicy } from '../../policy/policy';
import { withoutLeased } from '../../request/lease/lease';
import { NothingToDo } from '../../request/refusals';
import type { Actor } from '../../request/request';
import { Refusal } from '../../runtime/refusal';
import { sayDuration } from '../../runtime/text/duration';
import { formView, picker, textInput } from '../../views/layouts/form';
import { button, type View } from '../../views/view';
import { findUser } from '../arguments/find-user';
import { TERMS_OPTIONS, requestChange } from '../arguments/requesting';
import { REASON_INPUT } from '../change/forms';
import type { Call, Command } from '../command';
import { endOf, lengthInputs, personLine, policiesFrom } from './start';

const MOST_COUNTRIES = 10;

export const travel: Command = {
  name: 'travel',
  aliases: ['trip'],
  help: {
    usage: 'travel <user> --to <country>… --for 7d (or --until TIME) [--at TIME] [--from <policy>]…',
    summary: 'Request that one person can sign in from those countries, and no others, for a while',
    examples: [
      'travel',
      'travel sam@sample.example --to Spain --for 7d --reason "Customer visit"',
      'travel @Sam --to Japan --to KR --at "Monday 06:00" --for 5d',
    ],
  },
  role: 'helpdesk',
  subject: 'words',
  options: { user: 'words', to: 'pasted', from: 'list', for: 'words', until: 'words', ...TERMS_OPTIONS },
  pace: 'slow',
  run(call) {
    const { input } = call;
    const [typed, end] = [input.subject || input.one('user'), endOf(call)];
    const countries = [...new Set(input.all('to').flatMap(parseCountries))].sort();
    if (countries.length > MOST_COUNTRIES)
      throw new Refusal(
        `A trip can open ${MOST_COUNTRIES} countries at most.`,
        'Ask for each leg by itself, with its own dates.',
      );
    if (!typed || countries.length === 0 || !end) return travelForm(call, typed, countries);
    return requestChange(call, async () => {
      const user = await findUser(call, typed);
      const barriers = await barriersTo(call, user, countries);
      return proposeExclusion(call, barriers, { user, end, countries });
    });
  },
};

async function barriersTo(call: Call, user: Actor, countries: readonly string[]): Promise<SavedPolicy[]> {
  const { tenant, input } = call;
  const [snapshot, person] = [await tenant.mirror.freshWithLocations(), await tenant.people.get(user.id)];
  if (!person) throw new Refusal(`${user.name} is no longer in the directory.`);
  const { policies, leases, status } = snapshot;
  if (input.has('from')) {
    const named = await policiesFrom(call);
    // A fence would put the person under a policy that they are not under now.
    const idle = named.find((saved) => coverageOf(withoutLeased(saved, leases))(person) === false);
    if (idle)
      throw new Refusal(
        `"${idle.policy.displayName}" does not cover ${user.name}.`,
        'Leave out --from, and the policies that do are found.',
      );
    return named;
  }
  const found = policies.filter(
    (saved) =>
      !snapshot.isFence(saved.id) &&
      countries.some((country) =>
        barsCountry(withoutLeased(saved, leases), person, country, status.catalog.location ?? []),
      ),
  );
  if (found.length) return found;
  throw new NothingToDo(
    status.incomplete
      ? `It is not known whether a policy blocks ${user.name} in ${sayCountries(countries)}: those that use preview features could not be read.`
      : `No enabled policy blocks ${user.name} for being in ${sayCountries(countries)}, so no request was made.`,
    'Something else may stop them, such as a policy that allows only your offices. "why" shows what did, and --from opens such a policy.',
  );
}

/** Asks only for what the command did not give. */
async function travelForm(call: Call, user: string | undefined, countries: readonly string[]): Promise<View> {
  const { input, rules, place } = call;
  return formView({
    title: 'Let someone work from another country',
    subtitle: `It opens only those countries, and only for that person. One approval covers the start and the end. It can last ${sayDuration(rules.longestExclusion)} at most.`,
    lines: [await personLine(call, user), countries.length ? `To: ${sayCountries(countries)}` : ''],
    inputs: [
      ...(user ? [] : [picker('user', 'Person', 'user', false)]),
      ...(countries.length
        ? []
        : [{ ...textInput('to', 'Countries', 'Such as Spain, Portugal'), required: true }]),
      ...(input.has('at')
        ? []
        : [textInput('at', 'From, if not at once', `Such as Monday 06:00 (${place.zone})`)]),
      ...(endOf(call) ? [] : lengthInputs(call, 'For')),
      ...(input.has('reason') ? [] : [REASON_INPUT]),
    ],
    buttons: [button('Request trip', 'travel', input.toData())],
  });
}
