import { nextDueAt } from '../changes/timers/next-due';
import { HOUR, type Clock } from '../runtime/clock';
import { Pending } from '../teams/pending';
import type { App } from './wiring/app';
import type { Job } from './wiring/jobs';

interface MovableClock extends Clock {
  hurried: boolean;
  moveTo(time: number): void;
}

/** Some jobs have no timer and only look now and then, so they get a look at least this often. */
const LONGEST_STEP = HOUR;

/** Moves the demo's clock on in steps, and lets the bot work at each, so that to the bot no timer is late. */
export class Skipper {
  private readonly jobs: Job[];
  private readonly running = new Pending();
  private queue: Promise<unknown> = Promise.resolve();
  private skipping = false;
  private stopping = false;

  /** Make it before the app's jobs start. Their own loops stand aside during a skip. */
  constructor(
    private readonly app: App,
    private readonly clock: MovableClock,
    private readonly tenant: { settings: { throttle: boolean } },
  ) {
    this.jobs = app.jobs.map((job) => {
      const original = { ...job };
      job.run = () => {
        const run = this.skipping ? Promise.resolve(false) : original.run();
        this.running.add(run);
        return run;
      };
      return original;
    });
  }

  /** Skips that are asked for during another follow it. */
  skip(ms: number): Promise<void> {
    const skipped = this.queue.then(() => this.pass(ms));
    this.queue = skipped.catch(() => undefined);
    return skipped;
  }

  /** Cuts short the skip that is under way. */
  async stop(): Promise<void> {
    this.stopping = true;
    await this.queue;
  }

  private async pass(ms: number): Promise<void> {
    const { app, clock } = this;
    const { settings } = this.tenant;
    const { throttle } = settings;
    const until = clock.now() + ms;
    this.skipping = clock.hurried = true;
    // Calls that the bot spaces out by sleeping now arrive together.
    settings.throttle = false;
    try {
      await this.running.drained();
      while (!this.stopping) {
        const from = clock.now();
        await this.work();
        if (from >= until) break;
        const due = await nextDueAt(app.services.store, from);
        clock.moveTo(Math.min(due, from + LONGEST_STEP, until));
      }
    } finally {
      this.skipping = clock.hurried = false;
      settings.throttle = throttle;
    }
  }

  /** Runs every job once, and then those that have more to do or that a commit would have woken. */
  private async work(): Promise<void> {
    for (let jobs = this.jobs; jobs.length > 0 && !this.stopping;) {
      const busy: Job[] = [];
      for (const job of jobs) if (await this.run(job)) busy.push(job);
      const again = busy.length > 0 || jobs === this.jobs;
      jobs = again ? this.jobs.filter((job) => job.eager === true || busy.includes(job)) : [];
    }
    await this.app.bot.background.drained();
  }

  private async run(job: Job): Promise<boolean> {
    // SQLite alone would never let the page's requests through.
    await new Promise((resolve) => setImmediate(resolve));
    return job.run().catch((error: unknown) => {
      this.app.services.log.error({ err: error, job: job.name }, 'A background job failed');
      return false;
    });
  }
}
