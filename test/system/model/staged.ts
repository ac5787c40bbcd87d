// What the histories of rollouts and of fail-overs share: both are one approval, with writes that follow it for hours.
import fc from 'fast-check';
import { HOUR, MINUTE, SECOND } from '../../../src/runtime/clock';
import { SAMPLE } from '../../../src/sandbox';
import { action, fault, lag, of, often, words } from './actions';
import { WINDOW } from './oracle/chronicle';
import { type Card, cardOf, OPEN, update } from './trips/oracle/cards';
import { press } from './trips/people';
import { type Change, Witness } from './witness';

const { people } = SAMPLE;

/** The bot's bound on how long a write may take to show, and its longest backoff. */
const RECOVERY = 15 * MINUTE;

export interface StagedCard extends Card {
  plan: any;
  approvedBy: string[];
}

export abstract class StagedOracle extends Witness {
  declare readonly cards: Map<number, StagedCard>;

  /** Is called before the change is recorded. */
  protected abstract judgeWrite(change: Change, by: StagedCard): void;
  protected abstract moved(card: StagedCard): void;

  shown(request: any) {
    const { number, plan, progress } = request;
    const card = (this.cards.get(number) ??
      cardOf(request, { at: this.now, objects: this.objects })) as StagedCard;
    const { status } = card;
    this.cards.set(number, Object.assign(card, { plan, approvedBy: progress.approvals.map(({ id }) => id) }));
    update(card, request, this.now);
    if (card.status === status) return;
    this.stirredAt = this.now;
    this.moved(card);
  }

  write({ change: written }: any, request: number | undefined, answer: string) {
    if (answer !== 'yes' || !written || this.longestLag) this.trouble();
    const by = this.cards.get(request!);
    if (!this.must(by, 'every write is in the audit trail first', written) || !written) return;
    const { before, after } = written;
    const change: Change = { at: this.now, id: (after ?? before).id, before, after, by };
    this.judgeWrite(change, by!);
    this.record(change);
  }

  outside(id: string, after: any) {
    this.record({ at: this.now, id, before: this.objects.get(id), after });
  }

  /** Whether one of these has a change that the bot need not have known of when it cleared a write that lands now. */
  isUnseen(...ids: (string | undefined)[]) {
    return this.changes.some(({ id, by, noticedAt }) => {
      const seenAt = (by ? by.closedAt : noticedAt) ?? Infinity;
      return ids.includes(id) && seenAt > this.now - (by ? 0 : WINDOW);
    });
  }

  /** Nothing has held the bot up for a while, so all that is due has to be done. */
  get isCalm() {
    const isWriting = [...this.cards.values()].some(({ status }) => status === 'applying');
    return (
      this.now - this.troubledAt > RECOVERY &&
      !isWriting &&
      !this.isUnseen(...this.changes.map(({ id }) => id))
    );
  }

  protected reckonCards() {
    for (const { status, number } of this.cards.values())
      this.must(!OPEN.includes(status), 'nothing is stuck', number);
  }
}

/** By the usual approver, or by another while that one has lost the role. */
export async function approve(sim, card: Card | undefined) {
  const person = sim.oracle.approvers.has(people.approver.id) ? people.approver : people.approver2;
  if (card?.status === 'pending') await press(sim, card, 'approve', person);
}

/** Takes a request that has just been asked for as far as the action says. */
export async function follow(sim, card: Card | undefined, { upTo = 'worked', meeting }: any = {}) {
  if (upTo !== 'asked') await approve(sim, card);
  for (const each of [meeting ?? []].flat()) await sim.perform(each);
  if (upTo === 'worked') await sim.work();
}

/** With no patch the policy is deleted. */
export function editInPortal(sim, id: string, patch?: object) {
  const after = patch ? sim.tenant.editPolicy(id, patch) : sim.tenant.deletePolicy(id);
  sim.trace(`portal: ${id} ${JSON.stringify(patch)}`);
  sim.oracle.reached('portal edit');
  sim.oracle.outside(id, after);
}

export const upTo = often([8, of('worked')], [1, of('asked')], [1, of('approved')]);
export const pass = action('pass', {
  ms: of(2 * SECOND, 40 * SECOND, 4 * MINUTE, 7 * MINUTE, 20 * MINUTE, 50 * MINUTE, 2 * HOUR),
});

/** `meanwhile` is what people may do in the middle of a round. */
export const mishaps = (meanwhile: fc.Arbitrary<any>) =>
  often(
    [3, fault],
    [
      3,
      action('fault', {
        on: words('write write update delete'),
        fault: words('refused error-before lost-reply hang throttle'),
        times: of(1, 2, 3, 1000),
      }),
    ],
    [
      5,
      action('interrupt', {
        at: often<string | number>(
          [1, of('before-write', 'after-write')],
          [2, fc.integer({ min: 1, max: 30 })],
        ),
        with: often([4, action('crash')], [3, action('freeze')], [1, action('store-fails')], [4, meanwhile]),
      }),
    ],
    [1, action('restart', { ms: of(0, MINUTE, 15 * MINUTE, 3 * HOUR) })],
    [2, action('trouble', { what: words('over role role requester-role permission') })],
    [2, lag],
  );
