import { historyOf, Player } from './histories';
import { RARE_HISTORIES } from './rare-histories';

const HISTORIES = 250;

/** How often the short run must come to each state. A generator that drifts away from them tests nothing. */
const AT_LEAST: [number, string[]][] = [
  [30, ['joined a probation', 'rollback of 1 stacked', 'keep', 'timer held to its time']],
  [10, ['rollback of 2 stacked', 'kept by a later request', 'switched off in probation', 'asked bulk']],
];

let player: Player;
beforeEach(async () => (player = await Player.open()));
afterEach(() => player.close());

test('the promises hold through stacked timers, clicks, portal edits, faults and crashes', async () => {
  for (let seed = 1; seed <= HISTORIES; seed++)
    expect({ seed, broken: await player.play(historyOf(seed)) }).toEqual({ seed, broken: new Map() });

  const count = (state: string) => player.reached[state] ?? 0;
  expect(AT_LEAST.flatMap(([times, states]) => states.filter((state) => count(state) < times))).toEqual([]);
  const tolerated = count('timer write over an unseen edit') + count('timer write with two right answers');
  expect(count('timer write judged strictly')).toBeGreaterThan(9 * tolerated);
});

test.each(RARE_HISTORIES.map((rare) => [rare.name, rare] as const))('%s', async (_, { history, reaches }) => {
  expect(await player.play(history)).toEqual(new Map());
  expect(Object.keys(player.reached)).toEqual(expect.arrayContaining(reaches));
});
