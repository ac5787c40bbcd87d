// Is told everything that happens in a history of rollouts. Of the bot it knows only its cards and what it announces.
import { difference, equal, factsOf } from '../facts';
import { MINUTE, WINDOW } from '../oracle/chronicle';
import { type StagedCard, StagedOracle } from '../staged';
import { entriesOf } from '../trips/access';
import type { Change } from '../witness';
import { type SignIn, verdictAt } from './gate';
import { BREAK_GLASS, demandsOf, holds, ID, isOn, PEOPLE, REST, RINGS, STAFF } from './tenant';

const GATE_READ_EVERY = 30 * MINUTE;
/** How long before an event an edit may have been made, and not have shown by then. */
const RACE = 15 * MINUTE;

interface Rollout {
  number: number;
  /** The policy as the last approval showed it, and the groups of the rings before the last. */
  policy: any;
  rings: string[];
  /** The highest ring that an approval or a gate allows. One past the last allows the end. */
  allowed: number;
  /** The ring that people were told is in force, and since when its gate counts. */
  level: number;
  since?: number;
  halt?: { why: 'asked' | 'harm' | 'other' | 'rolled back'; at: number };
  isOver?: boolean;
}

const isStage = (card?: any) => card?.plan.stageOf !== undefined;
const isOwn = (card?: any) => isStage(card) || card?.ends?.kind === 'rings';

export class RolloutOracle extends StagedOracle {
  readonly log: SignIn[] = [];
  readonly groupsOf = new Map(PEOPLE.map((id, index) => [id, [...RINGS, REST].slice(index, index + 1)]));
  breakGlassMovedAt = -Infinity;
  rollout?: Rollout;
  /** Every ring policy that there has been. */
  private readonly copies: string[] = [];

  get ring() {
    return this.copies.map((id) => this.objects.get(id)).findLast(Boolean);
  }

  get isRunning() {
    return this.rollout !== undefined && !this.rollout.isOver;
  }

  enforces(policy: any, person: string) {
    return isOn(policy) && holds(policy, person, this.groupsOf);
  }

  /** Those whom the ring that is in force added. */
  newcomers(): string[] {
    const { rings, level } = this.rollout!;
    const ringOf = (id: string) =>
      rings.findIndex((group) => this.groupsOf.get(id)!.includes(group)) + 1 || rings.length + 1;
    return STAFF.map(({ id }) => id).filter((id) => ringOf(id) === level);
  }

  /** The gate may be read now, which takes a moment. */
  gateMayBeRead() {
    const { rollout } = this;
    if (!rollout || ![0, MINUTE].some((later) => this.verdict(this.now + later) === 'open')) return;
    rollout.allowed = Math.max(rollout.allowed, rollout.level + 1);
  }

  halted(why: NonNullable<Rollout['halt']>['why']) {
    const rollout = this.rollout!;
    const ranks = ['asked', 'other', 'harm', 'rolled back'];
    if (!rollout.halt || ranks.indexOf(why) > ranks.indexOf(rollout.halt.why))
      rollout.halt = { why, at: this.now };
    this.stirredAt = this.now;
    this.reached(`halted: ${why}`);
  }

  told({ title, tone }: any) {
    const [, news] = /^Rollout #\d+ (.*)/.exec(title) ?? [];
    if (!news) return;
    const rollout = this.rollout!;
    this.stirredAt = this.now;
    if (news === 'is paused') this.halted(tone === 'attention' ? 'other' : 'asked');
    else if (news.startsWith('is being rolled back')) this.halted('rolled back');
    else if (news.startsWith('was resumed')) {
      this.must(rollout.halt?.why === 'asked', 'only a pause that was asked for ends with no approval');
      rollout.halt = undefined;
    } else if (news.startsWith('has stopped itself')) {
      this.reached(`harm in ring ${rollout.level}`);
      Object.assign(rollout, { level: rollout.level - 1, allowed: rollout.level - 1, since: undefined });
      this.halted('harm');
    } else if (news.startsWith('now enforces')) {
      Object.assign(rollout, { level: Number(/ring (\d+)/.exec(news)![1]), since: this.now });
      const isTrue = this.levelInForce() >= rollout.level || this.isUnseen(ID, ...this.copies);
      this.must(isTrue, 'a ring that is announced is in force', title);
      this.reached(`ring ${rollout.level} in force`);
    } else if (news.startsWith('has ')) this.judgeEnd(news === 'has finished');
  }

  idle() {
    const { rollout, ring } = this;
    if (!this.isCalm || !rollout) return;
    if (!this.must(!rollout.isOver || !ring, 'a rollout that is over leaves no ring policy', ring)) return;
    if (rollout.isOver) return;
    const { halt, level, rings } = rollout;
    const lastOwn = (id?: string) => this.changes.findLast((each) => each.id === id && isOwn(each.by))?.after;
    const writtenAt = this.changes.findLast(({ id, by }) => this.copies.includes(id) && isStage(by))?.at ?? 0;
    // What somebody else has put in force is theirs, also where that is what halted it.
    const wasWidened = (id: string) =>
      this.editsSince(writtenAt - RACE, id).some(
        ({ before, after }) => this.levelOf(after) > this.levelOf(before),
      );
    const isBeyond = (policy: any) =>
      Math.min(this.levelOf(policy), this.levelOf(lastOwn(policy?.id))) > level &&
      !this.editsSince(halt!.at, policy.id).length &&
      !wasWidened(policy.id);
    if (halt && halt.why !== 'rolled back')
      this.must(
        ![ring, this.objects.get(ID)].some(isBeyond),
        halt.why === 'harm' ? 'harm ends with that ring out of force' : 'a pause holds it at its ring',
        { level, ring },
      );
    this.must(halt?.why !== 'rolled back', 'a roll back is carried out');
    if (this.editsSince(writtenAt - RACE, ...this.copies).length === 0)
      this.must(
        this.levelOf(ring) >= Math.min(level, rings.length) || this.editsSince(0, ID).length,
        'the rings so far stay in force',
        { level, ring },
      );

    const minutes = Array.from({ length: GATE_READ_EVERY / MINUTE + 2 }, (_, ago) => this.now - ago * MINUTE);
    const isWatched = rollout.allowed <= level && this.troubledAt < minutes.at(-1)!;
    this.must(!isWatched || !minutes.every((at) => this.verdict(at) === 'harm'), 'harm is found', level);
    if (!ring) return;
    this.judgeExclusions(ring);
    if (this.editsSince(0, ring.id).length) return;
    const isUncovered = (person: string) =>
      this.enforces(ring, person) &&
      !this.grants(person).length &&
      !holds(this.objects.get(ID), person, this.groupsOf);
    this.must(
      !PEOPLE.some(isUncovered),
      'nothing is enforced on anybody whom the finished policy would not cover',
      ring,
    );
  }

  /** Once faults have cleared, somebody has seen it through or rolled it back, and time has passed. */
  reckon() {
    this.reckonCards();
    this.must(!this.isRunning, 'nothing is stuck', this.rollout);
    this.must(!this.ring, 'a rollout that is over leaves no ring policy', this.ring);
  }

  protected moved(card: StagedCard) {
    const { plan, status, approvedBy, number, asked } = card;
    if (isStage(card)) this.reached(`stage ${status}`);
    if (isStage(card) && status === 'applying')
      this.must(
        approvedBy.some((id) => this.approvers.has(id)),
        'a step up waits if its approver has lost the role',
        number,
      );
    if (plan.decides?.kind !== 'rollout' || status !== 'applied') return;
    const { policy, rings, from, continues } = plan.decides.terms;
    const old = continues && this.rollout;
    this.must(card.isApproved, 'no write without its approval', number);
    this.must(!old?.halt || asked.at >= old.halt.at, 'only a fresh approval takes it up again', number);
    this.must(old || !this.isRunning, 'a policy is in one rollout at a time', number);
    this.reached(
      !old ? 'started' : plan.title.startsWith('Skip') ? 'skipped' : `resumed after ${old.halt?.why}`,
    );
    const groups = rings.slice(0, -1).map(({ id }) => id);
    const level = isOn(policy) ? rings.length : (old?.level ?? 0);
    this.rollout = { number: old?.number ?? number, policy, rings: groups, allowed: from, level };
  }

  protected judgeWrite({ id, before, after }: Change, by: StagedCard) {
    if (!isOwn(by)) return;
    const detail = { request: by.number, before, after };
    const { rollout } = this;
    if (!before) {
      this.must(!this.ring, 'there is one ring policy at a time', detail);
      this.copies.push(id);
    }
    if (!this.must(this.isRunning, 'no write without its approval', detail)) return;
    const { policy, allowed, halt, rings, level } = rollout!;
    const own = this.objects.get(ID);
    const isRaced = this.portalEdits([id], this.now).length > 0;

    for (const person of PEOPLE.filter(
      (each) => this.enforces(after, each) && !this.enforces(before, each),
    )) {
      if (isRaced) break;
      if (person === BREAK_GLASS.id)
        this.must(this.now - this.breakGlassMovedAt < WINDOW, 'break-glass accounts stay outside', detail);
      if (this.isUnseen(ID)) continue;
      this.must(!this.isSpared(person), 'a temporary exclusion holds in the ring policy', detail);
      // After other edits the finished policy is still the approved one, and no step up follows.
      const isExcluded = entriesOf(own).includes(person) && this.isExcludedForGood(person);
      this.must(
        holds(policy, person, this.groupsOf) && !isExcluded,
        'nothing is enforced on anybody whom the finished policy would not cover',
        detail,
      );
    }

    // The ring policy also goes when the policy has been edited to cover none of its rings.
    const isEmptied = !after && !isOn(own) && this.editsSince(0, ID, id).length > 0;
    if (isEmptied) Object.assign(rollout!, { level: 0, since: undefined });
    const isEnd = !after && !isEmptied && level > 0 && halt?.why !== 'rolled back';
    const to = isEnd ? rings.length + 2 : this.levelOf(after);
    if (to <= this.levelOf(before) || (isRaced && !isEnd)) return;
    this.reached(isEnd ? 'ring policy deleted at the end' : 'step up');
    const isUnderWay = halt && this.now - halt.at < WINDOW;
    this.must(!halt || isUnderWay, 'no step up after a pause or harm without a fresh approval', detail);
    this.must(to <= allowed || isUnderWay, 'no ring is enforced before its gate had its evidence', detail);
    this.must(
      this.isUnseen(ID) || (own && this.lastingDifference(policy, own).length === 0),
      'no step up after an edit without a fresh approval',
      detail,
    );
    if (after)
      this.must(equal(demandsOf(after), demandsOf(policy)), 'what is written is what was approved', detail);
  }

  private judgeEnd(isFinished: boolean) {
    const rollout = this.rollout!;
    rollout.isOver = true;
    this.reached(isFinished ? 'finished' : 'rolled back');
    if (!this.isUnseen(...this.copies))
      this.must(!this.ring, 'a rollout that is over leaves no ring policy', this.ring);
    if (this.isUnseen(ID)) return;
    const isPolicyOn = isOn(this.objects.get(ID));
    const switched = this.changes.findLast(
      ({ id, before, after }) => id === ID && isOn(before) !== isOn(after),
    );
    if (!isFinished)
      return void this.must(
        !isPolicyOn || !isOwn(switched?.by),
        'a roll back puts the policy back in report-only',
      );
    this.must(
      rollout.allowed > rollout.rings.length + 1,
      'no ring is enforced before its gate had its evidence',
    );
    // An edit after the ring policy has gone is an edit like any other.
    const goneAt = this.changes.findLast(({ id }) => this.copies.includes(id))?.at ?? 0;
    this.must(isPolicyOn || switched!.at >= goneAt - RACE, 'a finished rollout leaves the policy on');
  }

  private judgeExclusions(ring: any) {
    for (const { id: person } of STAFF) {
      const isEntered = entriesOf(ring).includes(person);
      if (this.isSpared(person)) {
        this.must(!this.enforces(ring, person), 'a temporary exclusion holds in the ring policy', person);
        this.reached('exclusion seen in a ring');
      } else if (
        this.grants(person).length &&
        this.grants(person).every((card) => this.endOf(card).latest < this.now)
      ) {
        const wasForGood = this.changes.some((change) => this.addsForGood(change, person));
        this.must(!isEntered || wasForGood, 'a temporary exclusion ends in the ring policy', person);
        this.reached('exclusion seen ended in a ring');
      }
    }
  }

  private isSpared(person: string) {
    return (
      entriesOf(this.objects.get(ID)).includes(person) &&
      this.grants(person, ID).some(
        (card) => card.status === 'applied' && this.now < this.endOf(card).earliest,
      )
    );
  }

  private addsForGood({ before, after, by }: Change, person: string) {
    return (
      entriesOf(after).includes(person) && !entriesOf(before).includes(person) && !by?.grant && !isOwn(by)
    );
  }

  private isExcludedForGood(person: string) {
    const added = this.changes.findLast(
      ({ id, before, after }) =>
        id === ID && entriesOf(after).includes(person) && !entriesOf(before).includes(person),
    );
    // An entry that is taken out and put back between two reads is still the temporary one to the bot.
    const isHidden = this.grants(person, ID).some(
      (card) => added && added.at < this.endOf(card).latest + RACE,
    );
    return !added || (this.addsForGood(added, person) && !isHidden);
  }

  /** Leaving aside the state, and the entries of those who have had a temporary exclusion. */
  private lastingDifference(one: any, other: any) {
    const guests = PEOPLE.filter((person) => this.grants(person).length);
    return difference(factsOf(one), factsOf(other)).filter(
      (fact) => !/^state enabled/.test(fact) && !guests.some((person) => fact.endsWith(person)),
    );
  }

  private editsSince(at: number, ...ids: string[]) {
    return this.changes.filter(
      (each) =>
        ids.includes(each.id) &&
        each.at >= at &&
        !isOwn(each.by) &&
        !each.by?.grant &&
        each.by?.ends?.kind !== 'exclusion',
    );
  }

  private verdict(at: number) {
    const { since, isOver } = this.rollout!;
    return since === undefined || isOver ? 'shut' : verdictAt(at, this.log, this.newcomers(), since);
  }

  /** The last ring that this policy enforces. A group that is no ring counts as beyond them all. */
  private levelOf(policy: any): number {
    if (!isOn(policy)) return 0;
    const { rings } = this.rollout!;
    if (policy.id === ID) return rings.length + 1;
    const { includeGroups, includeUsers } = policy.conditions.users;
    return Math.max(0, ...[...includeGroups, ...includeUsers].map((id) => rings.indexOf(id) + 1 || Infinity));
  }

  private levelInForce() {
    return Math.max(this.levelOf(this.ring), this.levelOf(this.objects.get(ID)));
  }
}
