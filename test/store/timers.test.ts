import { NOW, RILEY, useDatabase } from './fixture';

const fixture = useDatabase();
const probation = (number: number, ...ids: string[]): any => ({
  number,
  changes: [{ request: number - 1, authors: [RILEY] }],
  deadline: NOW,
  objects: ids.map((id) => ({ kind: 'policy', id, preview: false, baseline: null, written: [] })),
});
const lease = (number: number, fields = {}): any => ({
  number,
  policyId: 'p',
  user: RILEY,
  since: NOW,
  grants: [],
  seen: true,
  ...fields,
});

test('the database keeps an object in one probation at most', async () => {
  const store = await fixture.open();
  const save = (record) => store.transaction(({ probations }) => probations.save(record));
  const results = await Promise.allSettled([save(probation(2, 'a', 'b')), save(probation(4, 'c', 'b'))]);
  expect(results.map(({ status }) => status).sort()).toEqual(['fulfilled', 'rejected']);
  const [held] = await store.probations.open();
  await expect(
    fixture.database.query("insert into probation_objects values ('tenant', 'policy', 'b', 9)"),
  ).rejects.toBeDefined();

  await save({ ...held, objects: [], ending: { how: 'kept' } });
  await save(probation(12, 'b'));
  expect(await store.probations.open()).toEqual([probation(12, 'b')]);
  expect([(await store.probations.of(11))?.number, await store.probations.of(10)]).toEqual([12, undefined]);
});

test('the database keeps one open lease for each policy and person, and every ended one', async () => {
  const store = await fixture.open();
  const save = (record) => store.transaction(({ leases }) => leases.save(record));
  await save(lease(2));
  await expect(save(lease(4))).rejects.toBeDefined();
  for (const number of [2, 4]) await save(lease(number, { ending: { at: NOW, how: 'ended' } }));
  await save(lease(6));
  expect(await store.leases.open()).toEqual([lease(6)]);
  expect(await store.leases.everOn('p')).toHaveLength(3);
});
