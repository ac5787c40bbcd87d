import { historyOf, Player } from '../histories';
import { RARE_HISTORIES } from './rare-histories';

const HISTORIES = 60;

// It takes half a minute, and far longer on a busy machine.
jest.setTimeout(600_000);

/** How often the short run must come to each state. A generator that drifts away from them tests nothing. */
const AT_LEAST: [number, string[]][] = [
  [50, ['trip seen open', 'fence put up']],
  [8, ['trips of one person overlap', 'trips of two people overlap', 'trip through two policies']],
  [
    5,
    ['scheduled trip', 'end-exclusion', 'write refused', 'write under long lag', 'POST failed with effect'],
  ],
  [3, ['policy moved', 'policy moved by its location', 'rollback of a location', 'crash', 'freeze']],
  [1, ['extend', 'trip failed', 'plain exclusion applied', 'asked import', 'location created']],
  [1, ['policy', 'location', 'fence'].map((kind) => `portal edit of a ${kind}`)],
];

let player: Player;
beforeEach(async () => (player = await Player.open()));
afterEach(() => player.close());

test('the fence holds through overlapping trips, changed policies and locations, faults and crashes', async () => {
  for (let seed = 1; seed <= HISTORIES; seed++)
    expect({ seed, broken: await player.play(historyOf(seed, 'trips')) }).toEqual({
      seed,
      broken: new Map(),
    });

  const count = (state: string) => player.reached[state] ?? 0;
  expect(AT_LEAST.flatMap(([times, states]) => states.filter((state) => count(state) < times))).toEqual([]);
});

test.each(RARE_HISTORIES.map((rare) => [rare.name, rare] as const))('%s', async (_, { history, reaches }) => {
  expect(await player.play(history)).toEqual(new Map());
  expect(Object.keys(player.reached)).toEqual(expect.arrayContaining(reaches));
});
