import { correlated, type Log } from '../../runtime/log';

export interface Job {
  name: string;
  /** How long it rests when it finds nothing to do. */
  rest: number;
  /** A commit on this instance ends its rest. */
  eager?: boolean;
  /** Shutting down waits for it. */
  finishes?: boolean;
  /** Returns true to be run again at once. */
  run(): Promise<boolean>;
}

const REST_AFTER_FAILURE = 2000;

/** Runs each job in a loop of its own, so that a slow one holds up no other. */
export class JobRunner {
  stopping = false;
  private readonly wakers = new Set<() => void>();
  private readonly loops: Promise<void>[] = [];

  constructor(private readonly log: Log) {}

  start(jobs: readonly Job[]): void {
    for (const job of jobs) {
      const loop = this.loop(job);
      if (job.finishes) this.loops.push(loop);
    }
  }

  wake(): void {
    for (const waker of this.wakers) waker();
  }

  async stop(): Promise<void> {
    this.stopping = true;
    this.wake();
    await Promise.all(this.loops);
  }

  private async loop(job: Job): Promise<void> {
    let wake = (): void => undefined;
    let lastFailure = '';
    this.wakers.add(() => {
      if (job.eager ?? this.stopping) wake();
    });
    while (!this.stopping) {
      // Made before the run, so that a commit during it is not missed.
      const woken = new Promise<void>((resolve) => (wake = resolve));
      const rest = await correlated(async () => {
        try {
          const isBusy = await job.run();
          lastFailure = '';
          return isBusy ? 0 : job.rest;
        } catch (error) {
          if (String(error) !== lastFailure && !this.stopping)
            this.log.error({ err: error, job: job.name }, 'A background job failed');
          lastFailure = String(error);
          return Math.max(job.rest, REST_AFTER_FAILURE);
        }
      });
      // Even a busy job lets waiting network events through: SQLite alone would never yield.
      const timer = setTimeout(wake, rest);
      await woken;
      clearTimeout(timer);
      await new Promise((resolve) => setImmediate(resolve));
    }
  }
}
