// Plays histories on one database, and shrinks a generated one that breaks a promise.
import fc from 'fast-check';
import { sql } from 'kysely';
import { connectSqlite } from '../../../src/store/database/sqlite';
import { migrate } from '../../../src/store/migrations/migrate';
import { history } from './actions';
import { failoverHistory } from './failovers/actions';
import { FailoverSimulation } from './failovers/failover-simulation';
import { PolicySimulation } from './policy-simulation';
import { rolloutHistory } from './rollouts/actions';
import { RolloutSimulation } from './rollouts/rollout-simulation';
import { tripHistory } from './trips/actions';
import { TripSimulation } from './trips/trip-simulation';

/** A history that names no family is one of policies. */
const FAMILIES = {
  policies: { history, Simulation: PolicySimulation },
  trips: { history: tripHistory, Simulation: TripSimulation },
  rollouts: { history: rolloutHistory, Simulation: RolloutSimulation },
  failovers: { history: failoverHistory, Simulation: FailoverSimulation },
};

export class Player {
  /** How often each state of interest has come up. */
  readonly reached: Record<string, number> = {};

  private constructor(
    private readonly connection,
    private readonly tables: string[],
  ) {}

  static async open() {
    const connection = connectSqlite(':memory:');
    await migrate(connection.db, 'sqlite');
    const tables = await connection.db.introspection.getTables();
    return new Player(
      connection,
      tables.map(({ name }) => name),
    );
  }

  close() {
    return this.connection.close();
  }

  /** Returns the promises that the history breaks. `log` is told what happens in it. */
  async play(played: any, log?: (line: string) => void): Promise<Map<string, string>> {
    for (const table of this.tables) await sql`delete from ${sql.table(table)}`.execute(this.connection.db);
    const count = (state: string) => (this.reached[state] = (this.reached[state] ?? 0) + 1);
    const { Simulation } = FAMILIES[played.family ?? 'policies'];
    return new Simulation(this.connection, count, log).play(played);
  }

  /** The simplest form of a history that still breaks this promise. */
  async shrink(played: any, promise: string) {
    for (const simpler of simplerThan(played))
      if ((await this.play(simpler)).has(promise)) return this.shrink(simpler, promise);
    return played;
  }
}

/** Each history has a seed of its own, so that one can be replayed without those before it. */
export const historyOf = (seed: number, family = 'policies') =>
  fc.sample<any>(FAMILIES[family].history, { seed, numRuns: 1, unbiased: true })[0];

const OPTIONAL =
  'approvals selfApproval softDelete meeting followedBy at confirmWithin swapped twice rules lags from'.split(
    ' ',
  );

/** With one action fewer, or one option. fast-check's own shrinking never drops the last action. */
function* simplerThan(played: any) {
  const plainer = (whole: any) =>
    OPTIONAL.filter((key) => key in whole && !(key === 'at' && whole.kind === 'interrupt')).map((key) =>
      Object.fromEntries(Object.entries(whole).filter(([each]) => each !== key)),
    );
  const { actions } = played;
  for (const index of actions.keys()) yield { ...played, actions: actions.toSpliced(index, 1) };
  yield* plainer(played);
  for (const [index, action] of actions.entries())
    for (const simpler of plainer(action)) yield { ...played, actions: actions.with(index, simpler) };
}
