import { Skipper } from '../../src/cli/demo-skip';
import { LAST_LATE } from '../../src/changes/timers/lateness';
import { DAY } from '../../src/runtime/clock';
import { MovableClock, startSandbox } from '../../src/sandbox';
import { TestClock } from '../support/clock';
import { employee, World } from '../support/world';

let world: World;
afterEach(() => world.close());

test('skipped days start a scheduled change, roll one back and end an exclusion, none of them late', async () => {
  const clock = new MovableClock(new TestClock());
  world = new World(clock as any, await startSandbox({ clock, signIns: false }), {});
  await world.start();
  await world.ask('watch here');
  await world.change('enable CA108 --at 2026-06-10T15:20Z');
  await world.change('disable CA103 --confirm-within 150m');
  await world.change(`exclude ${employee.upn} --from CA102 --for 30h`);
  const skipper = new Skipper(world.app, clock, world.tenant);
  const start = clock.now();
  const excluded = () => world.policy('CA102').conditions.users.excludeUsers;

  const [first, second] = [skipper.skip(DAY), skipper.skip(DAY)];
  await first;
  expect([world.policy('CA108').state, world.policy('CA103').state]).toEqual(['enabled', 'enabled']);
  expect(world.policy('CA108').modifiedDateTime).toMatch(/^2026-06-10T15:20/);
  expect(excluded()).toContain(employee.id);
  await second;
  expect(excluded()).not.toContain(employee.id);
  expect(Math.floor((clock.now() - start) / DAY)).toBe(2);
  expect(await world.store.notes.get(LAST_LATE)).toBeUndefined();
  expect(world.logs.filter((line) => /"level":("(warn|error)"|[45]0)/.test(line))).toEqual([]);
  expect([clock.hurried, world.tenant.settings.throttle]).toEqual([false, true]);
}, 120_000);
