// The fence as an invariant. After every change it works out, for each person and place, what is open and what is shut.
import { MINUTE } from '../../oracle/chronicle';
import {
  bars,
  BREAK_GLASS,
  covers,
  entriesOf,
  isPolicy,
  locationsOf,
  PEOPLE,
  type Place,
  PLACES,
  TRAVELLERS,
} from '../access';
import { type Card, stepOn } from './cards';
import type { Change } from '../../witness';
import type { TripRecord } from './record';

/** With nothing in its way, the bot needs a few seconds for each write. */
const PROMPTLY = 2 * MINUTE;
/** A write in doubt holds its policy for ten minutes, and retries are up to five apart. */
const RECOVERY = 16 * MINUTE;

/** Something is not as it should be, and has been the bot's to put right since `due`. */
interface Lapse {
  promise: string;
  detail: unknown;
  due: number;
  /** Somebody is let in. Then the bot has to give up a fence that Graph refuses, and end the trip. */
  isOpening?: boolean;
}

const knownAt = ({ by, at, noticedAt = Infinity }: Change) => (by ? at : noticedAt);

export class Fences {
  private lapses: Lapse[] = [];
  /** For each policy and place: whether its conditions bar it, and since when the bot has had to know that. */
  private readonly barred = new Map<string, { is: boolean; since?: () => number }>();

  constructor(private readonly oracle: TripRecord) {}

  judge() {
    const { oracle } = this;
    const lasting = this.policies(false);
    for (const policy of lasting) for (const place of PLACES) this.note(policy, place);
    this.lapses = [];
    for (const person of PEOPLE) {
      const fences = this.policies(true).filter((fence) => covers(fence, person));
      for (const fence of fences) this.judgeShut(fence, person);
      for (const policy of lasting)
        if (oracle.temporary.has(`${policy.id} ${person}`)) this.judgeOpen(policy, person, fences);
    }
    for (const card of oracle.cards.values())
      if (card.status === 'applied' && card.grant?.countries)
        this.judgeStillOpen(card, 'a trip stays open until its end');
  }

  /** The worker has nothing left to do for now. */
  judgeLateness() {
    const { now, troubledAt, refusedAt } = this.oracle;
    for (const { promise, detail, due, isOpening } of this.lapses) {
      const heldUp = Math.max(
        troubledAt,
        isOpening ? Math.min(refusedAt, Math.max(due, troubledAt) + PROMPTLY) : refusedAt,
      );
      this.oracle.must(now <= Math.max(due + PROMPTLY, heldUp + RECOVERY), promise, detail);
    }
  }

  judgeApplied(card: Card) {
    const { oracle } = this;
    const { person, countries } = card.grant!;
    if (!this.judgeStillOpen(card, '"Applied" on a trip means that it is open')) return;
    oracle.reached('trip seen open');
    const others = [...oracle.cards.values()].filter(
      (other) =>
        other !== card &&
        other.grant?.countries &&
        other.status === 'applied' &&
        oracle.now < oracle.endOf(other).earliest,
    );
    for (const { grant } of others)
      oracle.reached(`trips of ${grant!.person === person ? 'one person' : 'two people'} overlap`);
    if (card.steps.length > 1) oracle.reached('trip through two policies');
    if (card.at) oracle.reached('scheduled trip');

    // The card cannot know of what has changed since its start, or of a portal edit that no refresh has shown.
    const isUnknown = ({ at, by, noticedAt = Infinity }: Change) =>
      by
        ? !by.grant && by.ends?.kind !== 'fence' && at >= card.startedAt! - (oracle.longestLag ? RECOVERY : 0)
        : noticedAt > card.startedAt!;
    if (oracle.changes.some(isUnknown)) return;
    for (const policy of this.blocking(person, countries!)) {
      const names = [policy, oracle.objects.get(oracle.made.get(policy.id)!)].flatMap(
        (each) => each?.displayName ?? [],
      );
      const isNamed = card.warnings.some((warning) => names.some((name) => warning.includes(`"${name}"`)));
      oracle.must(isNamed, 'a trip opens every policy that blocks it, or its card names it', [
        card.number,
        names,
      ]);
      oracle.reached('trip still blocked, as its card says');
    }
  }

  private blocking(person: string, countries: string[]) {
    const { objects } = this.oracle;
    const places = PLACES.filter(({ country }) => countries.includes(country));
    return [...objects.values()].filter(
      (each) => covers(each, person) && places.some((place) => bars(each, place, objects)),
    );
  }

  private policies(fences: boolean) {
    const { objects, made } = this.oracle;
    return [...objects.values()].filter((each) => isPolicy(each) && made.has(each.id) === fences);
  }

  private note(policy: any, place: Place) {
    const { objects, changes } = this.oracle;
    const key = `${policy.id} ${place.country} ${place.client}`;
    const [known, is, cause] = [this.barred.get(key), bars(policy, place, objects), changes.at(-1)];
    if (known?.is === is) return;
    this.barred.set(key, { is, since: known && (() => knownAt(cause!)) });
  }

  /** Undefined if the policy has always treated the place as it does now. */
  private changedAt(id: string, { country, client }: Place) {
    return this.barred.get(`${id} ${country} ${client}`)?.since?.();
  }

  /** The portal edits, other than a new name, of the fences of a policy and of trip locations. */
  private tampering(policy: string | undefined) {
    const { changes, made } = this.oracle;
    return changes.filter(
      ({ by, id, before, isRename }) =>
        !by && !isRename && made.has(id) && (!isPolicy(before) || made.get(id) === policy),
    );
  }

  /** When the grant stopped, or will stop, being a reason to let the person past this policy. */
  private overAt(card: Card, policy: string) {
    return Math.min(this.oracle.endOf(card).latest, stepOn(card, policy)!.closedAt ?? Infinity);
  }

  /** The person is excluded from the policy for a while. Whatever it would block needs a fence, or a grant. */
  private judgeOpen(policy: any, person: string, fences: any[]) {
    const { oracle } = this;
    const { objects, now } = oracle;
    if (!covers(policy, person, [])) return;
    const grants = oracle.grants(person, policy.id);
    // A fence does not follow a policy that is off, and comes down while it is deleted.
    const switchedOn = oracle.changes
      .filter(({ id, before }) => id === policy.id && before?.state !== 'enabled')
      .map(knownAt);
    const tampered = this.tampering(policy.id).map(knownAt);
    for (const place of PLACES) {
      if (!bars(policy, place, objects) || fences.some((fence) => bars(fence, place, objects))) continue;
      const ends = grants
        .filter(({ grant }) => grant!.countries?.includes(place.country) ?? true)
        .map((card) => this.overAt(card, policy.id));
      if (ends.some((end) => now < end)) continue;
      const detail = { policy: policy.displayName, person: PEOPLE.indexOf(person), ...place };
      const due = Math.max(
        ...ends,
        ...tampered,
        this.changedAt(policy.id, place) ?? -Infinity,
        ...switchedOn,
      );
      const isExcused = due > -Infinity && now < Math.max(due, oracle.troubledAt) + 2 * RECOVERY;
      if (!oracle.must(isExcused, 'nobody is let in without a trip or an exclusion', detail)) continue;
      this.lapses.push({
        promise: 'what no trip opens any more is closed in time',
        detail,
        due,
        isOpening: true,
      });
    }
  }

  /** A fence covers the person. They must be a traveller, and it may block only what its policy does. */
  private judgeShut(fence: any, person: string) {
    const { oracle } = this;
    const of = oracle.made.get(fence.id)!;
    const detail = { fence: fence.displayName, person: PEOPLE.indexOf(person) };
    const trips = oracle.grants(person, of).filter(({ grant }) => grant!.countries);
    oracle.must(person !== BREAK_GLASS.id, 'the break-glass accounts stay outside', detail);
    if (!oracle.must(trips.length, 'a fence covers only its travellers', detail)) return;
    const tampered = this.tampering(of).map(knownAt);
    const due = Math.max(...trips.map((card) => this.overAt(card, of)));
    this.lapses.push({ promise: 'a fence comes down when its trip has ended', detail, due });

    const policy = oracle.objects.get(of);
    for (const place of policy?.state === 'enabled' ? PLACES : []) {
      if (!bars(fence, place, oracle.objects) || bars(policy, place, oracle.objects)) continue;
      // A fence that is behind its policy still names the locations that the policy did.
      const edits = oracle.changes.filter(
        ({ id }) => id === of || (locationsOf(fence).includes(id) && !oracle.made.has(id)),
      );
      const moved = edits.filter(({ by }) => !by?.grant).map(knownAt);
      const promise = 'a fence closes nothing that its policy leaves open';
      if (oracle.must(tampered.length || moved.length, promise, { ...detail, ...place }))
        this.lapses.push({ promise, detail: { ...detail, ...place }, due: Math.max(...tampered, ...moved) });
    }
  }

  /** People were told that the bot has given up a trip of this person. Only the portal or Graph may be the cause. */
  private wasCutShort({ grant, startedAt, number }: Card) {
    const { alerts, changes, made, troubledAt, refusedAt } = this.oracle;
    const { name } = TRAVELLERS.find(({ id }) => id === grant!.person)!;
    const alert = alerts.find(
      ({ at, text }) => at >= startedAt! && text.includes(`${name} is being ended early`),
    );
    if (!alert) return false;
    const isTampered = changes.some(({ by, id, isRename }) => !by && !isRename && made.has(id));
    const isRefused =
      /could not be narrowed/.test(alert.text) && Math.max(troubledAt, refusedAt) > alert.at - RECOVERY;
    this.oracle.reached(`trip cut short ${isRefused ? 'by Graph' : 'by the portal'}`);
    return this.oracle.must(isTampered || isRefused, 'a trip is cut short only when its fence fails', [
      number,
      alert.text,
    ]);
  }

  /** Returns whether there was anything to judge. */
  private judgeStillOpen(card: Card, promise: string) {
    const { oracle } = this;
    const { person, countries } = card.grant!;
    if (oracle.now >= oracle.endOf(card).earliest) return false;
    if (this.wasCutShort(card)) return false;
    for (const { id } of card.steps) {
      const takesOut = ({ id: each, by, before, after }: any) =>
        each === id &&
        (!after || (!by?.ends && entriesOf(before).includes(person) && !entriesOf(after).includes(person)));
      // Somebody may take the entry out, by request or in the portal. The trip is then over.
      const isTakenOut = oracle.changes.some(
        (change) => takesOut(change) && knownAt(change) >= card.asked.at,
      );
      if (isTakenOut || this.tampering(id).some(({ noticedAt = Infinity }) => noticedAt >= card.startedAt!))
        continue;
      const blocking = this.blocking(person, countries!).find(
        (each) => each.id === id || oracle.made.get(each.id) === id,
      );
      oracle.must(!blocking, promise, [card.number, blocking?.displayName]);
    }
    return true;
  }
}
