// Judges a write to a lasting policy or location: was it approved, and was the result shown, with what it depends on?
import { difference, equal, factsOf, isEntry } from '../../facts';
import type { Change } from '../../witness';
import { entriesOf, isPolicy, locationsOf, meaningOf, type Objects } from '../access';
import { type Card, stepOn } from './cards';
import type { TripRecord } from './record';

const settingsOf = (object: any) =>
  factsOf(object)?.filter((fact) => !isEntry(fact) && !fact.startsWith('conditions.locations')) ?? null;

/** The tenant as a card shows it: before its steps, and after each. */
function statesOn({ asked, steps }: Card): Objects[] {
  const states = [asked.objects];
  for (const { id, after } of steps) states.push(new Map(states.at(-1)).set(id, after));
  return states;
}

export function judgeChange(oracle: TripRecord, change: Change, by: Card) {
  const { id, before, after } = change;
  const detail = { request: by.number, before, after };
  const isForFence = by.ends?.kind === 'fence';
  oracle.must(isForFence === oracle.made.has(id), 'only a trip writes its fence, and nothing else', detail);
  if (isForFence) return;

  const asked = oracle.cards.get(by.ends?.request ?? by.number)!;
  oracle.must(asked.isApproved && oracle.now >= asked.at, 'no write without its approval', detail);
  const isRaced = oracle.portalEdits([id], oracle.now).length > 0;
  if (asked.grant) {
    const others = difference(factsOf(before), factsOf(after)).filter(
      (fact) => !fact.endsWith(asked.grant!.person),
    );
    oracle.must(isRaced || others.length === 0, 'an exclusion changes nothing but its entry', detail);
    const { person } = asked.grant;
    if (!by.ends)
      return void oracle.must(
        entriesOf(after).includes(person),
        'what is written is what was approved',
        detail,
      );
    const grants = oracle.grants(person, id);
    oracle.must(
      grants.some((card) => stepOn(card, id)!.wasSent),
      'no permanent exclusion is removed',
      detail,
    );
    return;
  }
  if (by.ends) {
    const isDue = !asked.keptAt && oracle.now >= Math.min(...unkept(oracle).map(deadlineOf));
    oracle.must(isDue, 'only a change that nobody kept in time is rolled back', detail);
    oracle.reached(`rollback of a ${isPolicy(before ?? after) ? 'policy' : 'location'}`);
  }
  if (isRaced) return;

  const cards = by.ends ? [...oracle.cards.values()].filter((card) => card.isApproved && !card.ends) : [by];
  if (!isPolicy(before ?? after)) {
    const is = (one: any, other: any) => equal(settingsOf(one), settingsOf(other));
    const wasShown = (step: any) =>
      by.ends
        ? is(after, step.before) || is(after, step.after)
        : is(before, step.before) && is(after, step.after);
    const isShown = cards.some(({ steps }) => steps.some(wasShown));
    oracle.must(
      isShown || is(before, after),
      'a location is only in a state that an approver was shown',
      detail,
    );
    oracle.reached(`location ${!before ? 'created' : after ? 'updated' : 'deleted'}`);
  }
  judgeMeanings(oracle, change, cards);
}

/** A policy and its locations give each other their meaning, so each can be as approved and the whole not. */
function judgeMeanings(oracle: TripRecord, { id, after, by }: Change, cards: Card[]) {
  const then = new Map(oracle.objects).set(id, after);
  for (const [each, policy] of then) {
    // A fence that has outlasted its policy is all that a location then moves.
    if (
      !isPolicy(policy) ||
      (oracle.made.has(each) && (by!.ends || then.get(oracle.made.get(each)!)?.state === 'enabled'))
    )
      continue;
    const meaning = meaningOf(policy, then);
    if (!meaning || meaning === meaningOf(oracle.objects.get(each), oracle.objects)) continue;
    // A write is called off only by what the bot could have seen.
    const edits = oracle.portalEdits([each, ...locationsOf(policy)], by!.ends ? 0 : oracle.now);
    if (edits.some(({ noticedAt }) => !by!.ends || noticedAt === undefined)) continue;
    if (oracle.made.has(each)) {
      const isListed = stepOn(by!, id)?.moves.some(
        (name) => name.includes('Portcullis trip') || name === policy.displayName,
      );
      const isKnown = oracle.portalEdits([each, oracle.made.get(each)!], by!.asked.at).length === 0;
      oracle.must(isListed || !isKnown, "a location's card lists a fence that it moves by itself", [
        by!.number,
        policy.displayName,
      ]);
      oracle.reached('fence moved by a location');
      continue;
    }
    const wasShown = (state: Objects) =>
      [...state].some(
        ([key, shown]) => (key === each || !oracle.objects.has(each)) && meaningOf(shown, state) === meaning,
      );
    // What an import creates goes by a stand-in on its card.
    const namesNew = locationsOf(policy).some((place) =>
      by!.steps.some((step) => step.id === place && !step.before),
    );
    oracle.must(
      namesNew || cards.flatMap(statesOn).some(wasShown),
      'a policy and its locations mean what an approver was shown',
      [by!.number, policy.displayName, meaning],
    );
    oracle.reached(each === id ? 'policy moved' : 'policy moved by its location');
  }
}

const deadlineOf = ({ startedAt, confirmWithin }: Card) => startedAt! + confirmWithin;
const unkept = ({ cards }: TripRecord) =>
  [...cards.values()].filter(
    ({ grant, confirmWithin, startedAt, keptAt }) => !grant && confirmWithin && startedAt && !keptAt,
  );

/** At the end. Stacked changes are the other family's business, so this takes those that nothing else touched. */
export function judgeRollbacks(oracle: TripRecord) {
  for (const card of unkept(oracle))
    for (const { id, before, after, state } of card.steps) {
      if (state !== 'applied' || isPolicy(before ?? after) || !before || !after) continue;
      const isTouched = (other: Card) =>
        other !== card &&
        !other.ends &&
        !other.grant &&
        other.startedAt &&
        card.steps.some((step) => stepOn(other, step.id));
      if ([...oracle.cards.values()].some(isTouched) || oracle.portalEdits([id], 0).length) continue;
      const isBack = equal(settingsOf(oracle.objects.get(id)), settingsOf(before));
      // It stays, with an alert, if the portal has changed a policy that names it, or another location of that policy.
      const users = [...oracle.objects.values()].filter((each) => locationsOf(each).includes(id));
      const ground = users.flatMap((each) => [each.id, ...locationsOf(each)]);
      const isAlerted = oracle.alerts.some(({ text }) => text.includes('It depends on'));
      if (isAlerted && oracle.portalEdits(ground, card.startedAt!).length) continue;
      oracle.must(isBack, 'a location that nobody kept ends at its baseline', card.number);
    }
}
