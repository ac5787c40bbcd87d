// Is told everything that happens in a history of trips. Of the bot it knows only what a card shows.
import { MINUTE, WINDOW } from '../../oracle/chronicle';
import { entriesOf, isPolicy } from '../access';
import { type Card, cardOf, endOf, OPEN, stepOn, update } from './cards';
import { judgeChange, judgeRollbacks } from './changes';
import { Fences } from './fences';

/** A read that undoes a write of the last two minutes is taken for lag. */
const TAKEN_FOR_LAG = 2 * MINUTE;

export interface Change {
  at: number;
  id: string;
  before: any;
  after: any;
  /** Absent on a portal edit. */
  by?: Card;
  /** For a portal edit: whether it was only a new name, and when a refresh must have shown it. */
  isRename?: boolean;
  noticedAt?: number;
}

export class TripOracle {
  /** The tenant as it really is. The map is replaced at each change. */
  objects = new Map<string, any>();
  readonly changes: Change[] = [];
  readonly cards = new Map<number, Card>();
  /** Every fence and trip location that there has been, with the policy that it stands in for. */
  readonly made = new Map<string, string | undefined>();
  readonly alerts: { at: number; text: string }[] = [];
  readonly broken = new Map<string, string>();
  readonly approvers = new Set<string>();
  longestLag = 0;
  /** When anything last happened, and when something last held the bot up. */
  stirredAt = -Infinity;
  troubledAt = -Infinity;
  /** When Graph last refused a create. That is no excuse for leaving a country open. */
  refusedAt = -Infinity;
  /** "policy person" for each exclusion that has to end, and for each that has ever been permanent. */
  readonly temporary = new Set<string>();
  private readonly oncePermanent = new Set<string>();
  private readonly fences = new Fences(this);

  constructor(
    private readonly clock: { now(): number },
    readonly reached: (state: string) => void,
  ) {}

  get now() {
    return this.clock.now();
  }

  must(holds: unknown, promise: string, detail: unknown = ''): boolean {
    if (!holds && !this.broken.has(promise)) this.broken.set(promise, JSON.stringify(detail));
    return Boolean(holds);
  }

  begin(objects: any[]) {
    this.objects = new Map(objects.map((each) => [each.id, each]));
    this.fences.judge();
  }

  trouble() {
    this.troubledAt = this.stirredAt = this.now;
  }

  interrupted() {
    this.trouble();
  }

  idle() {
    this.fences.judge();
    this.fences.judgeLateness();
  }

  refreshed(startedAt: number) {
    if (
      [...this.cards.values()].some(({ steps }) =>
        steps.some(({ state }) => ['sent', 'accepted'].includes(state)),
      )
    )
      return;
    for (const change of this.changes)
      if (!change.by && change.at + this.longestLag + TAKEN_FOR_LAG < startedAt)
        change.noticedAt ??= this.now;
  }

  /** The portal edits of these objects since then, with those that a read at that time could not show. */
  portalEdits(ids: string[], since: number) {
    return this.changes.filter(
      ({ by, id, at }) => !by && ids.includes(id) && at >= since - WINDOW - this.longestLag,
    );
  }

  endOf(card: Card) {
    return endOf(card, this.now);
  }

  /** The trips and exclusions of a person that have begun with their approval, on one policy or on any. */
  grants(person: string, policy?: string) {
    return [...this.cards.values()].filter(
      (card) =>
        card.grant?.person === person &&
        card.isApproved &&
        card.startedAt! >= card.at &&
        (!policy || stepOn(card, policy)),
    );
  }

  askedToTravel(card: Card, person: string, countries: string[]) {
    const { grant } = card;
    const isAsAsked =
      grant?.person === person && String(grant.countries?.toSorted()) === String(countries.toSorted());
    this.must(isAsAsked, 'the card shows the trip that was asked for', card.number);
  }

  /** End now also ends what extends the trip, or overlaps the exclusion, on the same policies. */
  endedEarly(card: Card) {
    const countriesOf = ({ grant }: Card) => String(grant!.countries?.toSorted());
    for (const other of this.grants(card.grant!.person)) {
      const shared = other.steps.filter(({ id }) => stepOn(card, id));
      if (shared.length === 0 || countriesOf(other) !== countriesOf(card)) continue;
      other.mayEndAt ??= this.now;
      if (other === card || (other.status === 'applied' && shared.length === other.steps.length))
        other.mustEndAt ??= this.now;
    }
    this.stirredAt = this.now;
  }

  shown(request: any) {
    const card = this.cards.get(request.number) ?? cardOf(request, { at: this.now, objects: this.objects });
    const { status } = card;
    this.cards.set(card.number, card);
    update(card, request, this.now);
    if (card.status === status) return;
    this.stirredAt = this.now;
    const kind =
      card.ends?.kind ?? (card.grant?.countries ? 'trip' : card.grant ? 'plain exclusion' : 'change');
    if (!OPEN.includes(card.status)) this.reached(`${kind} ${card.status}`);
    if (card.status === 'applied' && card.grant?.countries) this.fences.judgeApplied(card);
  }

  outside(id: string, after: any, isRename: boolean) {
    this.changed({ at: this.now, id, before: this.objects.get(id), after, isRename });
  }

  write({ method, change: written }: any, request: number | undefined, answer: string) {
    this.stirredAt = this.now;
    if (method === 'POST' && answer === 'no') this.refusedAt = this.now;
    else if (answer !== 'yes' || !written || this.longestLag) this.trouble();
    const by = this.cards.get(request!);
    this.must(by, 'every write is in the audit trail first', written);
    if (!written) return;
    const { before, after } = written;
    const change: Change = { at: this.now, id: (after ?? before).id, before, after, by };
    if (!before && after.displayName.startsWith('Portcullis trip')) {
      this.made.set(change.id, by?.ends?.of);
      this.reached(isPolicy(after) ? 'fence put up' : 'trip location made');
    }
    if (by) judgeChange(this, change, by);
    this.changed(change);
  }

  /** Once faults have cleared and time has passed. */
  reckon() {
    this.idle();
    for (const { status, number } of this.cards.values())
      this.must(!OPEN.includes(status), 'nothing is stuck', number);
    const left = [...this.objects.values()].filter(({ id }) => this.made.has(id));
    this.must(left.length === 0, 'no fence or trip location is left behind', left);
    const entries = [...this.temporary].filter((key) => this.objects.has(key.split(' ')[0]));
    this.must(entries.length === 0, 'every temporary exclusion ends', entries);
    judgeRollbacks(this);
  }

  private changed(change: Change) {
    const { id, after, by } = change;
    // A deleted policy keeps its entries, as a restore brings them back.
    const known = entriesOf(
      this.changes.findLast((each) => each.id === id && each.after)?.after ?? change.before,
    );
    for (const person of after ? known : [])
      if (!entriesOf(after).includes(person)) this.temporary.delete(`${id} ${person}`);
    for (const person of entriesOf(after).filter((each) => !known.includes(each))) {
      const isAskedFor =
        !by || (change.before && !by.ends && !entriesOf(stepOn(by, id)?.before).includes(person));
      if (by?.grant?.person === person) this.temporary.add(`${id} ${person}`);
      else if (isAskedFor) this.oncePermanent.add(person);
      else if (!this.oncePermanent.has(person) && this.grants(person).length)
        this.temporary.add(`${id} ${person}`);
    }
    this.changes.push(change);
    this.objects = new Map(this.objects);
    if (after) this.objects.set(id, after);
    else this.objects.delete(id);
    this.stirredAt = this.now;
    this.fences.judge();
  }
}
