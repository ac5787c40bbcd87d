import { storedRequest } from '../../changes/amend';
import { isGraphFault } from '../../graph/transport/graph-fault';
import { sidesOf } from '../../insight/impact/sides';
import { sayControls, sayState } from '../../policy/describe';
import { sayDependency, stricterDependencies, type Dependency } from '../../policy/evaluate/dependencies';
import { toEvaluateRequest } from '../../policy/evaluate/request-file';
import type { Scenario } from '../../policy/evaluate/scenario';
import { whatIf, type Verdict, type WhatIf } from '../../policy/evaluate/verdict';
import { asText } from '../../policy/json';
import { ENABLED, type Policy, type SavedPolicy } from '../../policy/policy';
import type { PolicySet } from '../../policy/analysis/space';
import { stepsOf } from '../../request/steps/progress';
import { Refusal } from '../../runtime/refusal';
import { count, someOf } from '../../runtime/text/wording';
import { detailsView } from '../../views/layouts/details';
import { fact, factsFor, type Fact } from '../../views/layouts/facts';
import { choice, formView, picker, textInput } from '../../views/layouts/form';
import { mirrorNotes } from '../../views/mirror-notes';
import { button, coloured, type Text, type View } from '../../views/view';
import { findUser } from '../arguments/find-user';
import { requestNumber } from '../arguments/requesting';
import type { Call, Command } from '../command';
import { CHOICE_OPTIONS, scenarioOf } from './scenario';

const ORDINARY = {
  client: 'browser',
  'sign-in-risk': 'none',
  'user-risk': 'none',
  'insider-risk': 'none',
  flow: 'none',
};

export const whatif: Command = {
  name: 'whatif',
  aliases: ['what-if'],
  help: {
    usage:
      'whatif <user> [--app A] [--platform P] [--client C] [--ip I] [--country C] [--sign-in-risk R] [--user-risk R] [--device D] [--request n]',
    summary: 'The verdict for one sign-in and why, also before and after a request',
    examples: [
      'whatif',
      'whatif sam@sample.example --app Teams --platform ios --country NO',
      'whatif me --app Exchange --request 12',
    ],
  },
  role: 'reader',
  subject: 'words',
  options: {
    ...Object.fromEntries(['user', 'app', ...Object.keys(CHOICE_OPTIONS)].map((name) => [name, 'words'])),
    ip: 'word',
    country: 'word',
    request: 'word',
    page: 'word',
  },
  pace: 'slow',
  async run(call) {
    const { input, tenant, clock } = call;
    const typed = input.subject || input.one('user');
    if (!typed) return form(call);
    const person = await tenant.people.get((await findUser(call, typed)).id);
    if (!person) throw new Refusal(`"${typed}" is no longer in the directory.`);
    const { scenario, given } = await scenarioOf(call, person);

    const snapshot = await tenant.mirror.snapshot();
    const request = input.has('request')
      ? await storedRequest(call, requestNumber(input.one('request')))
      : undefined;
    const sides = sidesOf(snapshot, request ? stepsOf(request).map(({ step }) => step) : []);
    const names = await tenant.names.of(
      ...sides.after.policies.map(({ displayName, state, grantControls }) => ({
        displayName,
        state,
        grantControls,
      })),
    );
    const judge = ({ policies, locations }: PolicySet): Judgement => ({
      ...whatIf(policies, locations, scenario, names),
      dependencies: stricterDependencies(policies, locations, scenario, names),
    });
    const outcome = judge(sides.after);

    const opinion = request ? undefined : await askEntra(call, scenario, snapshot.policies, outcome);
    const verdicts = request
      ? [
          ...verdictFacts(`Before request #${request.number}`, judge(sides.before)),
          ...verdictFacts(`After request #${request.number}`, outcome),
        ]
      : verdictFacts('', outcome).slice(1);
    const { footer, warnings } = mirrorNotes(snapshot, clock.now());
    const canAssume =
      outcome.verdict.outcome === 'unknown' && Object.keys(ORDINARY).some((name) => !input.has(name));
    return detailsView({
      title: `What if ${person.name} signs in`,
      status: request ? undefined : headline(outcome),
      subtitle: given.join(' · ') || 'Nothing else was given, so the rest is unknown.',
      warnings: [...(opinion?.disagreement ?? []), ...warnings],
      facts: [...verdicts, ...policyResults(outcome)],
      paging: { command: 'whatif', data: input.toData(), page: input.page },
      buttons: canAssume
        ? [button('Assume a browser and no risk', 'whatif', { ...ORDINARY, ...input.toData() })]
        : [],
      footer: [opinion?.note, 'Only policies that are on count towards the verdict.', footer]
        .filter(Boolean)
        .join(' '),
    });
  },
};

const VERDICTS: Record<Verdict['outcome'], Text> = {
  blocked: coloured('Blocked', 'Attention'),
  allowed: coloured('Allowed', 'Good'),
  allowedWithControls: coloured('Allowed, with controls', 'Good'),
  unknown: coloured('Unknown: it depends on what was not given', 'Warning'),
};

type Judgement = WhatIf & { dependencies: Dependency[] };

function headline({ verdict, dependencies }: Judgement): Text {
  const own = VERDICTS[verdict.outcome];
  if (dependencies.length === 0) return own;
  const isBlocked = dependencies.some(({ outcome }) => outcome === 'blocked');
  const asksMore = dependencies.some(({ controls }) => controls.length > 0);
  const finding = isBlocked ? 'is blocked' : asksMore ? 'has more controls' : 'may be stricter';
  return coloured(
    `${own.text}. A service that the app depends on ${finding}`,
    isBlocked ? 'Attention' : 'Warning',
  );
}

function verdictFacts(heading: string, judgement: Judgement): Fact[] {
  const { controls, blockedBy } = judgement.verdict;
  return [
    fact(heading, 'Verdict', headline(judgement)),
    ...factsFor(heading, 'Blocked by', blockedBy),
    ...factsFor(heading, 'Controls', controls),
    ...factsFor(heading, 'Depends on', judgement.dependencies.map(sayDependency)),
  ];
}

function policyResults({ results }: WhatIf): Fact[] {
  const group = (heading: string, answer: boolean | null): Fact[] =>
    results
      .filter(({ applies }) => applies === answer)
      .sort((a, b) => Number(b.policy.state === ENABLED) - Number(a.policy.state === ENABLED))
      .map(({ policy, detail }) =>
        fact(heading, sayState(policy), `${policy.displayName} — ${answer ? sayControls(policy) : detail}`),
      );
  return [...group('Applies', true), ...group('Unknown', null), ...group('Does not apply', false)];
}

/** Entra's What If is a second opinion. Where either side cannot tell, the two do not disagree. */
async function askEntra(
  { tenant }: Call,
  scenario: Scenario,
  saved: readonly SavedPolicy[],
  ours: WhatIf,
): Promise<{ note: string; disagreement?: string[] }> {
  if (!scenario.target) return { note: "Give --app to compare with Entra's own What If." };
  try {
    const theirs = new Map(
      (await tenant.policies.evaluate(toEvaluateRequest(scenario))).map((result) => [result.id, result]),
    );
    const compared = saved.flatMap(({ id, policy }, index) => {
      const [result, applies] = [theirs.get(id), ours.results[index]?.applies ?? null];
      const reason = asText(result?.analysisReasons);
      if (!result || applies === null || reason.includes('notEnoughInformation')) return [];
      const entra = result.policyApplies === true ? 'applies' : `does not apply (${reason})`;
      return [
        { agrees: applies === result.policyApplies, text: `Entra says "${policy.displayName}" ${entra}` },
      ];
    });
    const differing = compared.filter(({ agrees }) => !agrees).map(({ text }) => text);
    if (differing.length)
      return { note: '', disagreement: [`Entra's own What If disagrees. ${someOf(differing, 4)}.`] };
    return {
      note: `Entra's own What If agrees on the ${count(compared.length, 'policy', 'policies')} that both could decide.`,
    };
  } catch (error) {
    if (isGraphFault(error)) return { note: `Entra's own What If could not be asked. ${error.message}` };
    throw error;
  }
}

function form({ input }: Call): View {
  const choices = Object.entries(CHOICE_OPTIONS).map(([name, [label, words]]) =>
    choice(name, label, words, false),
  );
  const inputs = [
    picker('app', 'App', 'app', false),
    textInput('country', 'Country', 'Two letters, such as NO'),
    textInput('ip', 'IP address'),
    ...choices,
  ];
  return formView({
    title: 'What if someone signs in',
    subtitle: 'Choose a person. Whatever else you leave empty counts as unknown.',
    inputs: [picker('user', 'Person', 'user', false), ...inputs.filter(({ id }) => !input.has(id))],
    buttons: [button('Evaluate', 'whatif', input.toData())],
  });
}
