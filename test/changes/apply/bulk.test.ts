import { MINUTE } from '../../../src/runtime/clock';
import { approver, policyNamed, requester, SAMPLE, startWorld } from '../../support/world';

const { sales } = SAMPLE.groups;
const ring = (count: number) => Array.from({ length: count }, (_, n) => policyNamed(`Ring ${n + 1}`));
const withSales = (world) =>
  world.tenant.policies().filter(({ conditions }) => conditions.users.includeGroups.includes(sales)).length;

test('one card lists every policy, and says an equal difference once', async () => {
  const done = policyNamed('Ring done', { users: { includeGroups: [sales] } });
  const world = await startWorld({ policies: [...ring(3), done, policyNamed('Other')] });
  const { text } = await world.ask('update --match ring --include-group Sales');
  expect(text.match(/\+ Add Sales/g)).toHaveLength(1);
  expect(text).toMatch(/Ring 1\nRing 2\nRing 3[^]*Ring done\nWhy\nIt is that way already/);
  expect(text).not.toContain('Other');
});

test('fifty updates share their list reads, and the card shows progress', async () => {
  const world = await startWorld({ policies: ring(50) });
  const card = await world.ask('update --all --include-group Sales');
  await world.click(approver, card, 'Approve');
  const before = world.tenant.calls.length;
  await world.app.jobs.find(({ name }) => name === 'worker').run();
  await world.run('outbox');
  expect(card.text).toContain('Applying, 10 of 50 sent');
  await world.settle();
  expect(card.text).toContain('50 of 50 steps applied');
  expect(withSales(world)).toBe(50);
  const reads = world.tenant.calls
    .slice(before)
    .filter(({ method, path }) => method === 'GET' && path.includes('/policies'));
  expect(reads).toHaveLength(6);
});

describe('a partial run', () => {
  async function partial() {
    const world = await startWorld({ policies: ring(4) });
    const card = await world.ask('update --all --include-group Sales');
    world.tenant.editPolicy(world.policy('Ring 2').id, { state: 'disabled' });
    world.tenant.inject({
      method: 'PATCH',
      path: new RegExp(world.policy('Ring 3').id),
      fault: { status: 400, body: { error: { message: '1032: No' } } },
    });
    await world.approve(card);
    await world.pass(MINUTE);
    return { world, card };
  }

  test('reports each step and is never called complete', async () => {
    const { world, card } = await partial();
    expect(card.text).toMatch(
      /Incomplete: 2 of 4 done[^]*Failed\nRing 3[^]*Stale\nRing 2[^]*Applied\nRing 1\nRing 4/,
    );
    expect(world.cardsSaying('was applied')).toEqual([]);
  });

  test('can be resumed, under a new approval', async () => {
    const { world, card } = await partial();
    const { reply } = await world.click(requester, card, 'Resume');
    expect(withSales(world)).toBe(2);
    expect((await world.approve(reply)).text).toContain('2 of 2 steps applied');
    expect(withSales(world)).toBe(4);
  });

  test('can be undone', async () => {
    const { world, card } = await partial();
    await world.approve((await world.click(requester, card, 'Undo')).reply);
    expect(withSales(world)).toBe(0);
  });
});

test('the guard holds a whole set for one policy in it', async () => {
  const world = await startWorld({
    policies: [...ring(2), policyNamed('Ring of all', { users: { includeUsers: ['All'] } })],
  });
  expect((await world.ask('enable --all')).text).toContain('Lockout guard: "Ring of all"');
});
