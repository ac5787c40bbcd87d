// What the write path has to know about a kind of object.
import type { Snapshot } from '../../graph/mirror/snapshot';
import { isGraphFault, type GraphFault } from '../../graph/transport/graph-fault';
import type { Content, Kind } from '../../policy/content';
import type { Saved } from '../../policy/policy';
import type { Step } from '../../request/request';
import type { StepInProgress } from '../../request/steps/progress';
import type { Core } from '../core';

/** One look at the tenant, shared by the steps that it verifies and the steps that it clears to go. */
export interface Reading {
  startedAt: number;
  endedAt: number;
  /** The mirror as it was when the look began. */
  known: Snapshot;
  objects: Saved<Content>[];
  softDeleted: Saved<Content>[];
  /** Soft delete was read, and the tenant has it. */
  hasSoftDelete: boolean;
  /** By id, those that could not be read while the others could. */
  unread: Map<string | null, GraphFault>;
}

/** What both kinds share, such as writing, comparing and describing, is in policy/content.ts and graph/policy-writer.ts. */
export interface Adapter<T extends Content = Content> {
  read(core: Core, steps: readonly StepInProgress[]): Promise<Reading>;
  /** How many the tenant can hold, and how many it does. */
  capacity(snapshot: Snapshot): { documented: number; highest: number; held: number };
  /** Why Graph would refuse the step at that time. */
  validate(step: Step<T>, at: number): string[];
  /** Why Graph would refuse its reverse at that time. */
  obstaclesToUndoing(step: Step<T>, at: number): string[];
  /** What an approver should know of the object that results. */
  warnings(step: Step<T>, at: number, snapshot: Snapshot): string[];
  /** Labels of the fields that the step sets and a state does not show. */
  missing(state: T, step: Step<T>): string[];
}

/** The start of a look. Soft delete is read only if a step needs it: it is on beta, which can be down by itself. */
export async function beginReading(
  { tenant, clock }: Core,
  kind: Kind,
  steps: readonly StepInProgress[],
): Promise<Omit<Reading, 'endedAt' | 'objects'>> {
  const unread: Reading['unread'] = new Map();
  const returning = steps.flatMap(({ step: { policyId, before, after }, outcome }) =>
    policyId &&
    after &&
    outcome.state === 'waiting' &&
    (!before || tenant.mirror.latest.entry(policyId)?.deleted)
      ? policyId
      : [],
  );
  const kept = returning.length
    ? await orUnread(tenant.policies.deletedIfOffered('write', kind), returning, unread)
    : undefined;
  return {
    startedAt: clock.now(),
    known: tenant.mirror.latest,
    softDeleted: kept ?? [],
    hasSoftDelete: kept !== undefined,
    unread,
  };
}

export function orUnread<T>(
  reading: Promise<T>,
  ids: readonly string[],
  unread: Reading['unread'],
): Promise<T | undefined> {
  return reading.catch((error: unknown) => {
    if (!isGraphFault(error)) throw error;
    for (const id of ids) unread.set(id, error);
    return undefined;
  });
}

export function objectIn(reading: Reading, id: string | null | undefined): Saved<Content> | null {
  return reading.objects.find((saved) => saved.id === id) ?? null;
}
