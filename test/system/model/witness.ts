// What an oracle of whole objects keeps: the tenant as it really is, who changed it, and what the bot can have seen.
import { MINUTE, WINDOW } from './oracle/chronicle';
import { type Card, endOf, stepOn } from './trips/oracle/cards';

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

export class Witness {
  /** The tenant as it really is. The map is replaced at each change. */
  objects = new Map<string, any>();
  readonly changes: Change[] = [];
  readonly cards = new Map<number, Card>();
  readonly alerts: { at: number; text: string }[] = [];
  readonly broken = new Map<string, string>();
  readonly approvers = new Set<string>();
  longestLag = 0;
  /** When anything last happened, and when something last held the bot up. */
  stirredAt = -Infinity;
  troubledAt = -Infinity;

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
  }

  trouble() {
    this.troubledAt = this.stirredAt = this.now;
  }

  interrupted() {
    this.trouble();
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

  protected record(change: Change) {
    const { id, after } = change;
    this.changes.push(change);
    this.objects = new Map(this.objects);
    if (after) this.objects.set(id, after);
    else this.objects.delete(id);
    this.stirredAt = this.now;
  }
}
