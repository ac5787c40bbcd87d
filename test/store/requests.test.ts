import { addRequest, auditEntry, draft, NOW, RILEY, useDatabase } from './fixture';

const fixture = useDatabase();
const times = <T>(count: number, work: (index: number) => Promise<T>) =>
  Promise.all(Array.from({ length: count }, (_, index) => work(index)));

test('a request reads back as it was stored', async () => {
  const store = await fixture.open();
  await addRequest(store, { dueAt: NOW + 1 });
  expect(await store.requests.get(1)).toEqual({ ...draft({ dueAt: NOW + 1 }), number: 1, revision: 1 });
  expect(await store.requests.get(2)).toBeUndefined();
});

test('simultaneous requests get different numbers', async () => {
  const store = await fixture.open();
  const added = await times(20, () => addRequest(store));
  expect(new Set(added.map(({ number }) => number)).size).toBe(20);
});

test('the same request, asked for many times at once, is stored once until it ends', async () => {
  const store = await fixture.open();
  const added = await times(10, () => addRequest(store, {}, 'key'));
  expect(added.map(({ number }) => number)).toEqual(Array(10).fill(1));
  await store.requests.save({ ...added[0], status: 'rejected' });
  expect((await addRequest(store, {}, 'key')).number).toBeGreaterThan(1);
});

test('simultaneous changes to a locked request lose nothing', async () => {
  const store = await fixture.open();
  await addRequest(store);
  await times(20, (index) =>
    store.transaction(async ({ requests }) => {
      const request = (await requests.lock(1))!;
      request.progress.approvals.push({ ...RILEY, at: index, digest: '', benefits: false });
      await requests.save(request);
    }),
  );
  const { revision, progress } = (await store.requests.get(1))!;
  expect([revision, progress.approvals.length]).toEqual([21, 20]);
});

test('a transaction that throws keeps nothing and wakes nobody', async () => {
  const store = await fixture.open();
  const woken = jest.fn();
  store.onCommit(woken);
  const failing = store.transaction(async ({ requests, audit }) => {
    await requests.add(draft(), null);
    await audit.add(auditEntry());
    throw new Error('Halfway');
  });
  await expect(failing).rejects.toThrow('Halfway');
  expect(woken).not.toHaveBeenCalled();
  expect(await store.audit.find({ since: 0 }, 10)).toEqual([]);
  expect((await addRequest(store)).number).toBe(1);
  expect(woken).toHaveBeenCalledTimes(1);
});

test('a statement that the database refuses leaves the store usable', async () => {
  const store = await fixture.open();
  await expect(addRequest(store, { digest: null })).rejects.toBeDefined();
  expect((await addRequest(store)).number).toBe(1);
});

test('the plan changes only when the caller says that it has', async () => {
  const store = await fixture.open();
  const request = await addRequest(store);
  request.plan.title = 'Another';
  await store.requests.save(request);
  expect((await store.requests.get(1))!.plan.title).toBe('A change');
  await store.requests.save(request, 'key');
  expect((await store.requests.get(1))!.plan.title).toBe('Another');
});

test('a timed end that is due goes before older work, and nothing goes early', async () => {
  const store = await fixture.open();
  expect(await store.requests.nextDueAt()).toBeUndefined();
  await addRequest(store, { dueAt: NOW + 2 });
  await addRequest(store, { dueAt: NOW + 1 });
  await addRequest(store, { dueAt: NOW + 3, plan: { ends: { request: 1, kind: 'rollback' } } });
  const due = await times(4, (later) => store.requests.nextDue(NOW + later));
  expect(due.map((request) => request?.number)).toEqual([undefined, 2, 2, 3]);
  expect(await store.requests.nextDueAt()).toBe(NOW + 1);
  expect(await store.requests.endsOf(1)).toMatchObject([{ number: 3 }]);
});

test('requests are found by status, by requester and by a wanted impact line', async () => {
  const store = await fixture.open();
  await addRequest(store, { progress: { reopened: '"impact":"wanted"' } });
  await addRequest(store, { status: 'applied', progress: { impact: 'wanted' } });
  await addRequest(store, { requester: { id: 'other', name: 'Other' }, progress: { impact: 'wanted' } });
  expect(await store.requests.withStatus()).toMatchObject([{ number: 1 }, { number: 3 }]);
  expect(await store.requests.countPendingOf(RILEY.id)).toBe(1);
  for (const impact of [{ of: 'now' }, { of: 'then' }, { of: 'now', outdated: true }])
    await addRequest(store, { progress: { impact } });
  expect((await store.requests.wantingImpact('now')).map(({ number }) => number)).toEqual([3, 5, 6]);
});
