// Is told everything that happens in a history of trips. Of the bot it knows only what a card shows.
import { type Change, Witness } from '../../witness';
import { entriesOf, isPolicy } from '../access';
import { type Card, cardOf, OPEN, stepOn, update } from './cards';
import { judgeChange, judgeRollbacks } from './changes';
import { Fences } from './fences';

export class TripOracle extends Witness {
  /** Every fence and trip location that there has been, with the policy that it stands in for. */
  readonly made = new Map<string, string | undefined>();
  /** When Graph last refused a create. That is no excuse for leaving a country open. */
  refusedAt = -Infinity;
  /** "policy person" for each exclusion that has to end, and for each that has ever been permanent. */
  readonly temporary = new Set<string>();
  private readonly oncePermanent = new Set<string>();
  private readonly fences = new Fences(this);

  override begin(objects: any[]) {
    super.begin(objects);
    this.fences.judge();
  }

  idle() {
    this.fences.judge();
    this.fences.judgeLateness();
  }

  askedToTravel(card: Card, person: string, countries: string[]) {
    const { grant } = card;
    const isAsAsked =
      grant?.person === person && String(grant.countries?.toSorted()) === String(countries.toSorted());
    this.must(isAsAsked, 'the card shows the trip that was asked for', card.number);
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
    this.record(change);
    this.fences.judge();
  }
}
