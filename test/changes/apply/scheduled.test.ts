import { DAY, HOUR, MINUTE } from '../../../src/runtime/clock';
import { requester, SAMPLE, startWorld, type World } from '../../support/world';

const { policies } = SAMPLE;

describe('a scheduled change', () => {
  test("is read in the sender's time zone, approved now and applied then", async () => {
    const world = await startWorld();
    const card = await world.say(requester, 'enable CA106 --at tomorrow 18:00', {
      in: 'channel',
      timezone: 'Asia/Tokyo',
    });
    expect(card.text).toContain('Thu 11 Jun 2026, 18:00 (Asia/Tokyo)');
    expect((await world.approve(card)).text).toContain('Scheduled');
    await world.pass(DAY - 2 * MINUTE);
    expect(world.writesReceived()).toEqual([]);
    await world.pass(3 * MINUTE);
    expect(world.policy('CA106').state).toBe('enabled');
  });

  test.each<[string, (world: World, card) => unknown, string]>([
    ['it is cancelled', (world, card) => world.click(requester, card, 'Cancel request'), 'Cancelled'],
    [
      'the policy changes',
      (world) => world.tenant.editPolicy(policies.blockCountries, { displayName: 'Renamed' }),
      'Stale',
    ],
    [
      'the bot is down until long after',
      (world) => world.restart({}, () => world.clock.advance(DAY)),
      'needs approving again',
    ],
  ])('is not applied if %s', async (_, meanwhile, words) => {
    const world = await startWorld();
    const card = await world.change('enable CA106 --at 2h');
    await meanwhile(world, card);
    await world.pass(3 * HOUR);
    expect(card.text).toContain(words);
    expect(world.writesReceived()).toEqual([]);
  });
});
