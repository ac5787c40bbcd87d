import { openStore } from '../../../src/store/store';
import { createDatabase } from '../../store/database';
import { addRequest, auditEntry, draft, eventually, useDatabase } from '../../store/fixture';
import { startRelay } from './relay';

const fixture = useDatabase();
let relay: Awaited<ReturnType<typeof startRelay>>;
beforeEach(async () => {
  relay = await startRelay(fixture.database.url);
});
afterEach(() => relay.close());

test('each tenant has a leader of its own', async () => {
  const stores = [await fixture.open('ours'), await fixture.open('theirs')];
  expect(await Promise.all(stores.map((store) => store.leads()))).toEqual([true, true]);
});

test('migration tables in another schema are not taken for ours', async () => {
  await fixture.open();
  const other = await createDatabase();
  try {
    const store = await openStore(other.url, 'tenant');
    expect((await addRequest(store).finally(() => store.close())).number).toBe(1);
  } finally {
    await other.drop();
  }
});

test('a leader that lost its connection does not lead when it is back', async () => {
  const [first, second] = [await fixture.open('tenant', relay.url), await fixture.open()];
  expect(await first.leads()).toBe(true);
  relay.cut();
  await eventually(async () => expect(await second.leads()).toBe(true));
  await expect(first.leads()).rejects.toBeDefined();
  relay.mend();
  expect(await first.leads()).toBe(false);
});

test('a transaction that loses its connection keeps nothing, and the next one works', async () => {
  const store = await fixture.open('tenant', relay.url);
  const broken = store.transaction(async ({ requests }) => {
    await requests.add(draft(), null);
    relay.cut();
  });
  await expect(broken).rejects.toBeDefined();
  relay.mend();
  expect((await addRequest(store)).number).toBe(1);
});

test('half a transaction that timed out is not committed by the next one', async () => {
  const store = await fixture.open('tenant', `${relay.url}&query_timeout=1500`);
  const stalled = store.transaction(async ({ requests, audit }) => {
    await requests.add(draft({ digest: 'half' }), null);
    relay.stall();
    await audit.add(auditEntry());
  });
  await expect(stalled).rejects.toBeDefined();
  relay.mend();
  await addRequest(store, { digest: 'whole' });
  expect(await store.requests.withStatus()).toMatchObject([{ digest: 'whole' }]);
});

test('a database that cannot be reached is reported without its password', async () => {
  relay.cut();
  const url = new URL(relay.url);
  url.password = 'sample-password';
  const error = await openStore(url.href, 'tenant').catch((thrown) => thrown);
  expect(error.code).toBe('store-unavailable');
  expect(error.message).not.toContain(url.password);
});
