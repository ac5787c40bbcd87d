import { proposeExclusion } from '../../changes/plan/exclusions';
import { targetsPeople } from '../../policy/change/selectors';
import { isGuid } from '../../policy/json';
import type { SavedPolicy } from '../../policy/policy';
import type { Exclusion } from '../../request/request';
import { DAY, HOUR } from '../../runtime/clock';
import { Refusal } from '../../runtime/refusal';
import { sayDuration } from '../../runtime/text/duration';
import { choice, formView, picker, textInput, type FormInput } from '../../views/layouts/form';
import { button, type View } from '../../views/view';
import { findCurrentPolicy, findPolicy, matchingPolicies } from '../arguments/find-policy';
import { findUser } from '../arguments/find-user';
import { durationOption, REQUEST_OPTIONS, requestChange, timeOption } from '../arguments/requesting';
import { REASON_INPUT } from '../change/forms';
import type { Call, Command } from '../command';

export const exclude: Command = {
  name: 'exclude',
  help: {
    usage: 'exclude <user> --from <policy>… --for 7d (or --until TIME)',
    summary: 'Request an exclusion that ends by itself',
    examples: [
      'exclude',
      'exclude sam@sample.example --from CA101 --for 7d --reason "Lost phone"',
      'exclude @Sam --from CA101 --until "Friday 17:00"',
    ],
    inMenu: true,
  },
  role: 'helpdesk',
  subject: 'words',
  options: { user: 'words', from: 'list', for: 'words', until: 'words', ...REQUEST_OPTIONS },
  pace: 'slow',
  run(call) {
    const { input } = call;
    const [typed, from, end] = [input.subject || input.one('user'), input.has('from'), endOf(call)];
    if (!typed || !from || !end) return exclusionFormView(call);
    return requestChange(call, async () => {
      const user = await findUser(call, typed);
      return proposeExclusion(call, await policiesFrom(call), { user, end });
    });
  },
};

const MOST_POLICIES = 10;

/** Those of --from, as Graph has them now. */
export async function policiesFrom(call: Call): Promise<SavedPolicy[]> {
  const typed = namesFrom(call, (await call.tenant.mirror.snapshot()).policies);
  if (typed.length > MOST_POLICIES)
    throw new Refusal(
      `One request can lift ${MOST_POLICIES} policies at most.`,
      'Name those that stop the person.',
    );
  const found = [];
  for (const name of typed) {
    const saved = await findCurrentPolicy(call, name);
    // A ring policy follows the exclusions of the policy that is being rolled out.
    const source = (await call.store.rollouts.of(saved.id))?.terms.policyId ?? saved.id;
    found.push(source === saved.id ? saved : await findCurrentPolicy(call, source));
  }
  return found;
}

/** A card sends a list with commas, and a name can hold one. */
function namesFrom({ input }: Call, policies: readonly SavedPolicy[]): string[] {
  const whole = input.all('from').join(', ');
  return whole && matchingPolicies(policies, whole).length ? [whole] : input.all('from');
}

export const exclusionForm: Command = {
  name: 'exclusion-form',
  role: 'helpdesk',
  options: { from: 'words' },
  run: exclusionFormView,
};

export function endOf(call: Call): Exclusion['end'] | undefined {
  const [after, at] = [durationOption(call, 'for'), timeOption(call, 'until')];
  if (after && at)
    throw new Refusal('The exclusion has both a length (--for) and an end (--until).', 'Give one of them.');
  return after ? { after } : at ? { at } : undefined;
}

const LENGTHS = {
  '1h': HOUR,
  '8h': 8 * HOUR,
  '1d': DAY,
  '3d': 3 * DAY,
  '7d': 7 * DAY,
  '14d': 14 * DAY,
  '30d': 30 * DAY,
};

export function lengthInputs({ rules, place }: Call, label: string): FormInput[] {
  const lengths = Object.entries(LENGTHS).filter(([, ms]) => ms <= rules.longestExclusion);
  return [
    ...(lengths.length
      ? [
          choice(
            'for',
            label,
            Object.fromEntries(lengths.map(([text, ms]) => [text, sayDuration(ms)])),
            false,
          ),
        ]
      : []),
    textInput('until', 'Or until', `Such as Friday 17:00 (${place.zone})`),
  ];
}

/** A button gives the person by id. */
export async function personLine({ tenant }: Call, user: string | undefined): Promise<string> {
  const names = user && isGuid(user) ? await tenant.names.lookUp([{ kind: 'user', id: user }]) : undefined;
  return user ? `Person: ${names?.get(user) ?? user}` : '';
}

const MOST_POLICY_CHOICES = 60;

/** Asks only for what the command did not give. */
async function exclusionFormView(call: Call): Promise<View> {
  const { input, tenant, rules } = call;
  const { policies } = await tenant.mirror.snapshot();
  const [user, from] = [input.subject || input.one('user'), namesFrom(call, policies)];
  const open = policies.filter(
    ({ id, policy }) => targetsPeople(policy) && !tenant.mirror.latest.isFence(id),
  );
  const policyInput =
    open.length > 0 && open.length <= MOST_POLICY_CHOICES
      ? choice('from', 'Policies', Object.fromEntries(open.map(({ id, policy }) => [id, policy.displayName])))
      : textInput('from', 'Policy', 'Its name, or a part of it');
  return formView({
    title: 'Exclude someone for a while',
    subtitle: `One approval covers the start and the end. It can last ${sayDuration(rules.longestExclusion)} at most.`,
    lines: [
      await personLine(call, user),
      ...from.map((name) => `Policy: ${findPolicy(policies, name).policy.displayName}`),
    ],
    inputs: [
      ...(user ? [] : [picker('user', 'Person', 'user', false)]),
      ...(from.length ? [] : [{ ...policyInput, required: true }]),
      ...(endOf(call) ? [] : lengthInputs(call, 'For')),
      ...(input.has('reason') ? [] : [REASON_INPUT]),
    ],
    buttons: [button('Request exclusion', 'exclude', input.toData())],
  });
}
