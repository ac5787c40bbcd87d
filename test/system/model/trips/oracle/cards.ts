// What people were shown and have agreed to, and so who may be where, and until when.
import { MINUTE, type Span } from '../../oracle/chronicle';
import type { Objects } from '../access';

export const OPEN = ['pending', 'approved', 'applying'];

export interface Card {
  number: number;
  status: string;
  digest: string;
  /** As the card shows them. `id` is a stand-in until a create has been given its own. */
  steps: {
    id: string;
    before: any;
    after: any;
    state: string;
    moves: string[];
    wasSent?: boolean;
    closedAt?: number;
  }[];
  warnings: string[];
  /** The tenant when it was asked for. */
  asked: { at: number; objects: Objects };
  ends?: { request: number; kind: string; of?: string };
  at: number;
  confirmWithin: number;
  /** A trip, or with no countries a plain exclusion. */
  grant?: { person: string; countries?: string[]; end: { at?: number; after?: number } };
  isApproved?: boolean;
  startedAt?: number;
  /** When the card last told of a write being sent, and when it stopped being open. */
  sentAt?: number;
  closedAt?: number;
  keptAt?: number;
  /** From when End now may have ended it, and from when it must have. */
  mayEndAt?: number;
  mustEndAt?: number;
}

export function cardOf({ number, plan }: any, asked: Card['asked']): Card {
  const { user, countries, end } = (!plan.ends && plan.exclusion) || {};
  return {
    number,
    status: 'pending',
    digest: '',
    steps: plan.steps.map(({ policyId, standIn, before, after, moves = [] }, index: number) => ({
      id: policyId ?? standIn ?? `${number}.${index}`,
      before,
      after,
      state: 'waiting',
      moves: moves.map(({ name }) => name),
    })),
    warnings: [],
    asked,
    ends: plan.ends,
    at: plan.at ?? 0,
    confirmWithin: plan.confirmWithin ?? 0,
    grant: user && { person: user.id, countries, end },
  };
}

export function update(card: Card, { status, digest, plan, progress }: any, now: number) {
  Object.assign(card, { status, digest, warnings: [...plan.warnings] });
  card.isApproved = progress.approvals.some((approval) => approval.digest === digest);
  if (status === 'applying' || status === 'applied') card.startedAt ??= now;
  if (!OPEN.includes(status)) card.closedAt ??= now;
  for (const [index, { state, uncertain, createdId }] of progress.outcomes.entries()) {
    const step = card.steps[index];
    if (state !== step.state && (state === 'sent' || step.state === 'waiting')) card.sentAt = now;
    step.wasSent ||= state === 'sent';
    Object.assign(step, { state, id: createdId ?? step.id });
    if (!OPEN.includes(status) && state !== 'applied' && !uncertain) step.closedAt ??= now;
  }
}

/** A length counts from the start at the earliest, and from the last write at the latest. */
export function endOf(card: Card, now: number): Span {
  const { grant, confirmWithin, keptAt, startedAt = now, mayEndAt = Infinity, mustEndAt = Infinity } = card;
  const from = (start: number) =>
    Math.min(
      grant!.end.at ?? start + grant!.end.after!,
      confirmWithin && !keptAt ? start + confirmWithin : Infinity,
    );
  const lastStart = card.closedAt === undefined ? now : (card.sentAt ?? card.closedAt) + MINUTE / 4;
  return { earliest: Math.min(from(startedAt), mayEndAt), latest: Math.min(from(lastStart), mustEndAt) };
}

export const stepOn = (card: Card, id: string) => card.steps.find((step) => step.id === id);
