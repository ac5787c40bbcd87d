// The share of a family of histories that runs with the other tests.
import { historyOf, Player } from './histories';
import type { RareHistory } from './rare-histories';

interface Share {
  family: string;
  histories: number;
  /** How often the short run must come to each state. A generator that drifts away from them tests nothing. */
  atLeast: [number, string[]][];
  rare: RareHistory[];
}

export function quickRun(name: string, { family, histories, atLeast, rare }: Share) {
  // It takes far longer on a busy machine.
  jest.setTimeout(600_000);
  let player: Player;
  beforeEach(async () => (player = await Player.open()));
  afterEach(() => player.close());

  test(name, async () => {
    for (let seed = 1; seed <= histories; seed++)
      expect({ seed, broken: await player.play(historyOf(seed, family)) }).toEqual({
        seed,
        broken: new Map(),
      });

    const count = (state: string) => player.reached[state] ?? 0;
    expect(atLeast.flatMap(([times, states]) => states.filter((state) => count(state) < times))).toEqual([]);
  });

  test.each(rare.map((each) => [each.name, each] as const))('%s', async (_, { history, reaches }) => {
    expect(await player.play(history)).toEqual(new Map());
    expect(Object.keys(player.reached)).toEqual(expect.arrayContaining(reaches));
  });
}
