// What really happened in a history, and what people were told. Every judgement is made from this.
import { BREAK_GLASS, type Facts, factsOf, locksOut, minus, POLICIES } from '../facts';

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;

/** Between re-read and write: four seconds, a second a step, and the time limit of the write itself. */
export const WINDOW = 25 * SECOND;

export interface Change {
  at: number;
  id: string;
  before: Facts;
  after: Facts;
  /** Absent on a portal edit. */
  by?: Step;
  /** A portal edit followed before the bot had settled this write, so it cannot tell what the write did. */
  coveredUp?: boolean;
}

/** A policy without its temporary exclusions. `unclear` are entries that no reader of Graph could place. */
export interface Version {
  facts: Facts;
  unclear: string[];
}

interface Read {
  at: number;
  lag: number;
}

export interface Step {
  run: Run;
  id: string | null;
  /** The deleted policy that this creates again. */
  replaces?: string;
  before: Facts;
  after: Facts;
  /** `before` and `after`, taken when the step is sent. */
  was?: Version;
  becomes?: Version;
  /** When the bot noted that it was about to send it, and when Graph received it. */
  noted: number[];
  received: number[];
  effects: Change[];
  /** The re-read that its last send rests on. */
  read?: Read;
  /** A send got no clear answer, so it may be repeated. */
  inDoubt?: boolean;
  /** It was sent over a portal edit that the re-read could not show. */
  raced?: boolean;
  /** What the card says of it. */
  claim: 'open' | 'applied' | 'not written' | 'uncertain';
}

/** A time that is known only within bounds. */
export interface Span {
  earliest: number;
  latest: number;
}

export interface Rules {
  approvals: number;
  selfApproval: boolean;
}

/** A request as its card shows it, or a timer that has fired. */
export interface Run {
  number: number;
  status: string;
  createdAt: number;
  steps: Step[];
  ends?: { request: number; kind: string };
  requester: string;
  authors: string[];
  digests: string[];
  /** Those in force when it was asked for. */
  rules: Rules;
  alone: boolean;
  at: number;
  confirmWithin: number;
  exclusion?: { user: string; after?: number; at?: number };
  /** It was made by restore or undo. */
  goesBack?: boolean;
  approvers: Set<string>;
  approvedAt?: number;
  startedAt?: number;
  appliedAt?: number;
  /** The rules in force when it started, if it had its approvals then. */
  cleared?: Rules;
  calledOff?: boolean;
  kept?: boolean;
  endedEarlyAt?: number;
}

export class Chronicle {
  readonly runs = new Map<number, Run>();
  readonly changes: Change[] = [];
  readonly alerts: { at: number; text: string }[] = [];
  /** The first case of each promise that was broken. */
  readonly broken = new Map<string, string>();
  readonly breakGlass = { inFinance: false, since: -Infinity };
  longestLag = 0;
  private readonly reads = new Map<string, Read>();
  private readonly troubles = new Map<string, number>();

  constructor(
    private readonly clock: { now(): number },
    readonly reached: (state: string) => void,
  ) {}

  get now() {
    return this.clock.now();
  }

  /** Does not throw: the bot would take that for a fault of its own, and one breach can lead to a worse one. */
  must(holds: unknown, promise: string, detail: unknown = ''): boolean {
    if (!holds && !this.broken.has(promise)) this.broken.set(promise, JSON.stringify(detail));
    return Boolean(holds);
  }

  current(id: string): Facts {
    const last = this.changes.findLast((change) => change.id === id);
    return last ? last.after : factsOf(POLICIES.find((policy) => policy.id === id));
  }

  /** Every policy that there has been. */
  get ids() {
    return [...new Set([...POLICIES, ...this.changes].map(({ id }) => id))];
  }

  /** The worker has read one policy, or all of them. */
  read(id: string | undefined, lag: number) {
    if (!id) this.reads.clear();
    this.reads.set(id ?? 'all', { at: this.now, lag });
  }

  lastRead(id: string): Read {
    return this.reads.get(id) ?? this.reads.get('all') ?? { at: this.now, lag: 0 };
  }

  /** The portal edits that the worker's last read of a policy could not show. An old read excuses no more than a fresh one. */
  unseenEdits(id: string, { at, lag } = this.lastRead(id)): Change[] {
    return this.portalEdits(id, Math.max(at, this.now - WINDOW) - lag);
  }

  portalEdits(id: string, since: number): Change[] {
    return this.changes.filter((change) => !change.by && change.id === id && change.at >= since);
  }

  /** A membership that changed within the window may be taken either way. */
  surelyLocksOut(facts: Facts) {
    return locksOut(facts, this.breakGlass.inFinance && this.breakGlass.since < this.now - WINDOW);
  }

  mayNeedBreakGlassEntry(facts: Facts) {
    const { inFinance, since } = this.breakGlass;
    return locksOut(minus(facts, [BREAK_GLASS]), inFinance || since >= this.now - WINDOW);
  }

  /** Something has happened that may delay the timers of one policy, or of all. */
  trouble(id = 'all', until = this.now) {
    this.troubles.set(id, Math.max(until, this.troubles.get(id) ?? until));
  }

  troubledAt(id: string) {
    return Math.max(this.troubles.get(id) ?? -Infinity, this.troubles.get('all') ?? -Infinity);
  }

  wasAlerted(request: number, since: number) {
    const naming = new RegExp(`#${request}\\b`);
    return this.alerts.some(({ at, text }) => at >= since && naming.test(text));
  }
}

/** The span in which a request's timers began to count: from its first write that may have landed. */
export function startOf(run: Run): Span {
  const noted = run.steps.flatMap((step) => step.noted);
  const landed = run.steps.flatMap((step) => step.effects.map(({ at }) => at));
  if (noted.length === 0) return { earliest: run.startedAt ?? Infinity, latest: run.startedAt ?? Infinity };
  return { earliest: Math.min(...noted), latest: landed.length ? Math.min(...landed) : Math.max(...noted) };
}
