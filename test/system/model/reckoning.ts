// Once faults have cleared and time has passed: is what the bot says about each request true?
import { equal, factsOf, shows } from './facts';
import { must, type Oracle } from './oracle';

export const STATUSES = 'pending approved applying applied rejected cancelled expired stale failed'.split(
  ' ',
);

export function reckon(oracle: Oracle, requests: any[], audit: any[], posts: any[]) {
  for (const request of requests) {
    must(!STATUSES.slice(0, 3).includes(request.status), 'nothing is stuck', request.progress);
    checkOutcomes(oracle, request);
    checkAudit(
      oracle,
      request,
      audit.filter((row) => row.request === request.number),
    );
    checkTimers(oracle, request, requests, posts);
  }
  const left = oracle.entries.temporary();
  must(left.length === 0, 'every temporary exclusion ends', left);
}

function checkOutcomes(oracle: Oracle, { number, status, plan, progress, createdAt }) {
  for (const [index, { state, uncertain, createdId }] of progress.outcomes.entries()) {
    const effects = oracle.effectsOf(number, index);
    const { policyId, ...step } = plan.steps[index];
    const [before, after] = [factsOf(step.before), factsOf(step.after)];
    if (state === 'applied') {
      const someoneElseDid = oracle.changes.some(
        (change) =>
          change.id === (createdId ?? policyId) &&
          change.at >= createdAt - oracle.longestLag &&
          !change.by &&
          shows(change.after, before, after),
      );
      must(effects.length || equal(before, after) || someoneElseDid, 'no false "applied"', number);
    } else if (!uncertain) {
      must(
        effects.every((each) => oracle.wasCoveredUp(each)),
        'no false "not written"',
        [number, state],
      );
    }
    if (status === 'applied') must(['applied', 'unneeded'].includes(state), 'no false "applied"', number);
    else if (status !== 'failed') must(state !== 'applied' && !uncertain, 'no false "not written"', number);
  }
}

function checkAudit(oracle: Oracle, { number, status, plan, progress }, rows: any[]) {
  const count = (event: string, person?: string) =>
    rows.filter((row) => row.event === event && (!person || row.actor.id === person)).length;
  const asked = oracle.asked.get(number);
  const complete = [
    plan.ends ? count('scheduled') === 1 : count('requested', asked?.requester) === 1,
    count(status) === 1,
    [...(asked?.approvers ?? [])].every((id) => count(asked!.alone ? 'confirmed' : 'approved', id) > 0),
    count('sending') >= oracle.writes.filter(({ request }) => request === number).length,
    count('written') === progress.outcomes.filter(({ state }) => state === 'applied').length,
  ];
  must(complete.every(Boolean), 'the audit trail is complete', [number, complete]);
}

function checkTimers(oracle: Oracle, { number }, requests: any[], posts: any[]) {
  const kinds = requests.flatMap(({ plan }) => (plan.ends?.request === number ? plan.ends.kind : []));
  const reminders = posts.filter(({ content }) =>
    content.notice?.offers?.some(({ command, data }) => command === 'extend' && data.request === number),
  );
  // An exclusion that a rollback puts back is given a new end.
  const putBack = oracle.changes.filter(({ by }) =>
    requests.some((each) => each.number === by && each.plan.ends?.kind === 'rollback'),
  );
  const set = (kind: string) => kinds.filter((each) => each === kind).length;
  const isOnce = set('rollback') <= 1 && set('exclusion') <= 1 + putBack.length && reminders.length <= 1;
  must(isOnce, 'each timer fires once', number);

  const asked = oracle.asked.get(number);
  if (!asked?.confirmWithin || asked.kept) return;
  const [rollback, end] = ['rollback', 'exclusion'].map((kind) =>
    requests.find(({ plan }) => plan.ends?.request === number && plan.ends.kind === kind),
  );
  if (end && equal(asked.steps[0].before, asked.steps[0].after))
    must(
      end.progress.startAt <= rollback.progress.ending.at,
      'an extension that nobody kept is dropped',
      number,
    );
  for (const change of oracle.changes.filter(({ by }) => by === number)) {
    const last = oracle.changes.findLast(({ id }) => id === change.id);
    // A deleted policy may come back under a new id.
    const isBack =
      !change.after && oracle.changes.some((each) => each.at > change.at && equal(each.after, change.before));
    const raced = !asked.steps.some(({ before }) => equal(before, change.before));
    must(last !== change || isBack || raced, 'a change that nobody kept is rolled back', change);
  }
}
