import { vet } from '../../changes/plan/proposal';
import { gatherFacts } from '../../insight/facts';
import { FAILOVER_PLANS, failoverPlans, stepsOfPlan } from '../../insight/failover/plans';
import { effectOfSteps } from '../../insight/impact/request-effect';
import type { FailoverPlan } from '../../policy/checks/check';
import { brokenFailovers } from '../../policy/checks/failover';
import { ENABLED } from '../../policy/policy';
import { headOf } from '../../request/probation/probation';
import { liveIn } from '../../request/rollout/rollout';
import { Refusal } from '../../runtime/refusal';
import { sayTime } from '../../runtime/text/time';
import { count, shorten } from '../../runtime/text/wording';
import { detailsView } from '../../views/layouts/details';
import { factsFor } from '../../views/layouts/facts';
import { choice, formView, textInput, type FormInput } from '../../views/layouts/form';
import { listView, pagedRows } from '../../views/layouts/list';
import { button, noticeView, type View } from '../../views/view';
import { findPolicy, fold } from '../arguments/find-policy';
import type { Call, Command } from '../command';

const MOST = { plans: 20, policies: 20, name: 80, choices: 60 };

export async function findPlan(call: Call): Promise<FailoverPlan> {
  const [plans, typed] = [await failoverPlans(call), call.input.subject];
  const found = plans.find(({ name }) => fold(name) === fold(typed));
  if (found) return found;
  throw new Refusal(
    typed ? `There is no fail-over plan called "${shorten(typed, 60)}".` : 'Which plan?',
    'Send "failovers" to see them.',
  );
}

const namesOf = (policies: FailoverPlan['enable']): string[] => policies.map(({ name }) => name);

export const failovers: Command = {
  name: 'failovers',
  aliases: ['failover'],
  help: {
    usage: 'failovers',
    summary: 'The plans for an outage, and which is in force',
    examples: ['failovers'],
  },
  role: 'reader',
  options: { page: 'word' },
  async run(call) {
    const [plans, probations] = [await failoverPlans(call), await call.store.probations.open()];
    const facts = plans.length ? (await gatherFacts(call)).facts : undefined;
    return listView({
      title: plans.length ? count(plans.length, 'fail-over plan') : 'No fail-over plans',
      subtitle: 'A plan switches standby policies on and others off for a while, such as when MFA is down.',
      ...pagedRows(plans, { command: 'failovers', data: {}, page: call.input.page }, (plan) => {
        const [subject, active] = [
          { subject: plan.name },
          probations.find(({ failover }) => failover === plan.name),
        ];
        const { status = 'pass', findings = [] } = facts
          ? brokenFailovers({ ...facts, failovers: [plan] })
          : {};
        const amiss = (active ? plan.enable : plan.disable).filter(
          ({ id }) => liveIn(call.tenant.mirror.latest, id)?.policy.state !== ENABLED,
        );
        return {
          title: plan.name,
          details: [
            `On: ${namesOf(plan.enable).join('; ') || 'no standby'}`,
            `Off: ${namesOf(plan.disable).join('; ')}`,
            active ? `Until ${sayTime(active.deadline, call.place.zone)}, by request #${headOf(active)}` : '',
            ...amiss.map(({ name }) => `"${name}" is not on.`),
            ...findings.map(({ text }) => text),
          ],
          badge: active ? 'In force' : { pass: '', fail: 'Broken', unknown: 'Unknown' }[status],
          color: 'Attention',
          buttons: active
            ? [button('End now', 'failover-end', subject), button('Extend', 'failover-extend', subject)]
            : [
                button('Request to start', 'failover-start', subject),
                button('Delete plan', 'failover-delete', subject),
              ],
        };
      }),
      buttons: [button('New plan', 'failover-define')],
    });
  },
};

export const defineFailover: Command = {
  name: 'failover-define',
  help: {
    usage: 'failover define <name> --disable <policy>… [--enable <policy>]…',
    summary: 'Store a plan for an outage, and see what it would loosen',
    examples: ['failover define "MFA outage" --disable CA101 --enable CA108'],
  },
  role: 'requester',
  subject: 'words',
  options: { name: 'words', disable: 'list', enable: 'list' },
  pace: 'slow',
  async run(call) {
    const { input, tenant, clock } = call;
    const name = input.subject || input.one('name');
    if (!name || !input.has('disable')) return planForm(call, name);
    if (name.length > MOST.name)
      throw new Refusal(`The name is longer than ${MOST.name} characters.`, 'Shorten it.');
    const snapshot = await tenant.mirror.freshWithLocations();
    const [enable = [], disable = []] = ['enable', 'disable'].map((option) =>
      [...new Set(input.all(option).map((typed) => findPolicy(snapshot.policies, typed)))].map(
        ({ id, policy }) => ({ id, name: policy.displayName }),
      ),
    );
    const twice = enable.find(({ id }) => disable.some((each) => each.id === id));
    if (twice) throw new Refusal(`"${twice.name}" is to be switched both on and off.`, 'Give it once.');
    if (enable.length + disable.length > MOST.policies)
      throw new Refusal(
        `A plan can name ${MOST.policies} policies at most.`,
        'Name those that the outage affects.',
      );

    const plan = { name, enable, disable };
    const { steps } = await vet(
      call,
      { title: name, steps: stepsOfPlan(plan, snapshot), failover: name },
      false,
      clock.now(),
    );
    const { findings } = brokenFailovers({ ...(await gatherFacts(call)).facts, failovers: [plan] });
    const effect = await effectOfSteps(call, steps);
    const replaced = await changePlans(call, name, plan);
    return detailsView({
      title: `The plan "${name}" has been ${replaced ? 'replaced' : 'stored'}`,
      subtitle: `Once it is started: ${effect.join(' ')}`,
      footer: 'Nothing has changed in Entra. Starting it needs approval.',
      warnings: findings.map(({ text }) => text),
      facts: [
        ...factsFor('What it would do', 'First on', namesOf(enable)),
        ...factsFor('What it would do', 'Then off', namesOf(disable)),
      ],
      buttons: [button('All plans', 'failovers')],
    });
  },
};

export const deleteFailover: Command = {
  name: 'failover-delete',
  help: {
    usage: 'failover delete <name>',
    summary: 'Forget a plan. No policy changes',
    examples: ['failover delete "MFA outage"'],
  },
  role: 'requester',
  subject: 'words',
  async run(call) {
    const { name, enable, disable } = await findPlan(call);
    await changePlans(call, name);
    const data = { subject: name, enable: enable.map(({ id }) => id), disable: disable.map(({ id }) => id) };
    return noticeView({
      tone: 'good',
      title: `The plan "${name}" has been deleted.`,
      offers: [button('Define it again', 'failover-define', data)],
    });
  },
};

/** Stores the plan of that name, or with none removes it. Returns whether there was one. */
function changePlans({ store, caller, clock }: Call, name: string, plan?: FailoverPlan): Promise<boolean> {
  return store.transaction(async ({ notes, audit, probations }) => {
    if ((await probations.open()).some(({ failover }) => failover && fold(failover) === fold(name)))
      throw new Refusal(`The plan "${name}" is in force.`, 'End it first.');
    const all = (await notes.get(FAILOVER_PLANS)) ?? [];
    const others = all.filter((each) => fold(each.name) !== fold(name));
    if (plan && others.length >= MOST.plans)
      throw new Refusal(`There are ${MOST.plans} plans, which is the limit.`, 'Delete one first.');
    await notes.set(FAILOVER_PLANS, plan ? [...others, plan] : others);
    const what = plan
      ? `defined. On: ${namesOf(plan.enable).join(', ') || 'none'}. Off: ${namesOf(plan.disable).join(', ')}`
      : 'deleted';
    await audit.add({
      at: clock.now(),
      event: 'configured',
      actor: caller.actor,
      policyIds: [],
      summary: `Fail-over plan "${name}" ${what}`,
    });
    return others.length < all.length;
  });
}

async function planForm({ tenant, input }: Call, name?: string): Promise<View> {
  const snapshot = await tenant.mirror.snapshot();
  const box = (id: string, label: string, isOn: boolean): FormInput[] => {
    const offered = snapshot.policies.filter(
      (each) => (each.policy.state === ENABLED) === isOn && !snapshot.isFence(each.id),
    );
    if (input.has(id)) return [];
    const words = Object.fromEntries(offered.map((each) => [each.id, each.policy.displayName]));
    return [
      {
        ...(offered.length > MOST.choices
          ? textInput(id, label, 'Parts of their names, with commas between them')
          : choice(id, label, words)),
        required: isOn,
      },
    ];
  };
  return formView({
    title: name ? `The fail-over plan "${name}"` : 'New fail-over plan',
    subtitle: 'Storing it changes nothing. Starting it needs approval.',
    inputs: [
      ...(name ? [] : [{ ...textInput('name', 'Name', 'Such as MFA outage'), required: true }]),
      ...box('disable', 'Switch off', true),
      ...box('enable', 'Standbys to switch on first', false),
    ],
    buttons: [button('Store plan', 'failover-define', input.toData())],
  });
}
