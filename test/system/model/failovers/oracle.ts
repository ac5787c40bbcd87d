// Is told everything that happens in a history of fail-overs. Of the bot it knows only what a card shows.
import { SAMPLE } from '../../../../src/sandbox';
import { difference, factsOf } from '../facts';
import { MINUTE } from '../oracle/chronicle';
import { isOn } from '../rollouts/tenant';
import { type StagedCard, StagedOracle } from '../staged';
import { covers } from '../trips/access';
import type { Change } from '../witness';
import type { Plan } from './tenant';

const isSwitch = (card: any) => card?.plan.failover !== undefined && !card.ends;

export class FailoverOracle extends StagedOracle {
  plan!: Plan;
  /** By request: the end that an extension or End now has given it. */
  private readonly ends = new Map<number, number>();

  get switches() {
    return [...this.cards.values()].filter((card) => isSwitch(card) && card.startedAt);
  }

  endedNow(card: { number: number }) {
    this.ends.set(card.number, (this.stirredAt = this.now));
    this.reached('ended early');
  }

  idle() {
    if (!this.isCalm) return;
    for (const card of this.switches) {
      const end = this.ends.get(card.number) ?? (card.sentAt ?? card.startedAt!) + card.confirmWithin;
      if (this.now > end + MINUTE) this.judgeEnded(card);
    }
  }

  reckon() {
    this.reckonCards();
    for (const card of this.switches) this.judgeEnded(card);
  }

  protected moved(card: StagedCard) {
    const { plan, status } = card;
    if (plan.failover) this.reached(`${card.ends ? 'way back' : 'switch'} ${status}`);
    if (plan.decides?.kind !== 'extension' || status !== 'applied') return;
    this.must(card.isApproved, 'no write without its approval', card.number);
    this.ends.set(
      plan.decides.request,
      Math.max(plan.decides.until, this.ends.get(plan.decides.request) ?? 0),
    );
    this.reached('extended');
  }

  protected judgeWrite({ id, before, after }: Change, by: StagedCard) {
    const detail = { request: by.number, policy: (after ?? before).displayName };
    const isRaced = this.portalEdits([id], this.now).length > 0;
    const glass = SAMPLE.people.breakGlass1.id;
    this.must(
      isRaced || !covers(after, glass) || covers(before, glass),
      'break-glass accounts stay outside',
      detail,
    );
    const goesOff = isOn(before) && !isOn(after);
    if (isSwitch(by)) {
      this.must(by.isApproved, 'no write without its approval', detail);
      const others = difference(factsOf(before), factsOf(after)).filter((fact) => !fact.startsWith('state '));
      this.must(others.length === 0, 'a fail-over changes nothing but states', detail);
      if (!goesOff) return;
      const missing = this.plan.enable.filter(
        (each) => !isOn(this.objects.get(each)) && !this.isUnseen(each),
      );
      this.must(missing.length === 0, 'nothing goes off until every standby is on', { ...detail, missing });
      return this.reached('policy off');
    }

    const requests = by.ends ? [by.ends.request, ...(by.plan.ends.also ?? [])] : [];
    const isUndone = (each: Change) =>
      each.id === id && isSwitch(each.by) && requests.includes(each.by!.number);
    const first = this.changes.find(isUndone);
    if (!first || isOn(before) === isOn(after)) return;
    const card = first.by!;
    // A later change that has joined it brings a deadline of its own.
    const end = Math.min(
      ...requests.map((number) => {
        const { startedAt, confirmWithin } = this.cards.get(number)!;
        return this.ends.get(number) ?? startedAt! + confirmWithin;
      }),
    );
    this.must(this.now >= end, 'it lasts until the time on its card', detail);
    const since = this.changes.slice(this.changes.indexOf(first) + 1).filter((each) => each.id === id);
    this.must(
      !since.some((each) => each.by?.ends?.kind === 'rollback') || since.some((each) => !each.by?.ends),
      'it ends once',
      detail,
    );
    if (!goesOff || !this.plan.enable.includes(id)) return;
    // One that somebody has switched on and then off again is off by their choice.
    const missing = this.writtenBy(card).filter(
      (change) =>
        this.plan.disable.includes(change.id) && !this.after(change).some((each) => isOn(each.after)),
    );
    this.must(missing.length === 0, 'no standby goes off until every policy is on again', {
      ...detail,
      missing: missing.map((each) => each.id),
    });
    this.reached('standby off');
  }

  /** If nobody else has changed its policies, each is as it was. If somebody has, it is that or an alert. */
  private judgeEnded(card: StagedCard) {
    const written = this.writtenBy(card);
    const isBack = (change: Change) =>
      this.after(change).some(({ after }) => after?.state === change.before.state);
    if (written.every(isBack)) return void (written.length && this.reached('seen ended'));
    const isOthers = ({ by }: Change) => by !== card && !by?.grant && !by?.ends;
    const others = this.changes.filter(
      (each) =>
        isOthers(each) &&
        each.at > card.startedAt! - 5 * MINUTE &&
        card.steps.some(({ id }) => id === each.id),
    );
    const isTakenOver = [...this.cards.values()].some(
      (other) =>
        other !== card &&
        !other.ends &&
        !other.grant &&
        !other.plan.decides &&
        other.closedAt! >= card.startedAt! &&
        other.startedAt,
    );
    const isAlerted = others.length > 0 && this.alerts.some(({ at }) => at >= card.startedAt!);
    const isDeleted = written.every((change) => isBack(change) || !this.objects.has(change.id));
    this.must(isTakenOver || isAlerted || isDeleted, 'it ends by itself', card.number);
  }

  private writtenBy(card: { number: number }) {
    return this.changes.filter(({ by, before, after }) => by === card && isOn(before) !== isOn(after));
  }

  private after(change: Change) {
    return this.changes.slice(this.changes.indexOf(change) + 1).filter(({ id }) => id === change.id);
  }
}
