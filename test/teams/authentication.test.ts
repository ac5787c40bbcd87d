import { requester, SAMPLE, startWorld, type World } from '../support/world';

const OTHER = '99999999-9999-4999-8999-999999999999';
const hourAgo = () => Math.floor(Date.now() / 1000) - 3600;

/** Sends a request for a change, and checks that nothing at all came of it. */
async function statusOf(world: World, fields: object, token?: string | null) {
  const calls = world.tenant.calls.length;
  const { status } = await world.chat.deliver(
    world.chat.activity(requester, 'personal', { text: 'disable CA101', ...fields }),
    { token },
  );
  expect(world.chat.messages()).toEqual([]);
  expect(world.tenant.calls).toHaveLength(calls);
  expect(await world.audit()).toEqual([]);
  return status;
}

// The SDK prints each failed token check.
beforeEach(() => jest.spyOn(console, 'error').mockImplementation(() => undefined));

test.each<[string, (world: World) => string | null]>([
  ['no token', () => null],
  ['a token that is not one', () => 'not.a.token'],
  ['an expired token', ({ chat }) => chat.token({ nbf: hourAgo() - 60, exp: hourAgo() })],
  ['a badly signed token', ({ chat }) => chat.token({}, { badSignature: true })],
  [
    'an unsigned token',
    ({ chat }) => `${Buffer.from('{"alg":"none"}').toString('base64url')}.${chat.token().split('.')[1]}.`,
  ],
  ['a token for another bot', ({ chat }) => chat.token({ aud: OTHER })],
  ['a token from another issuer', ({ chat }) => chat.token({ iss: 'https://issuer.sample.example' })],
  ['a token for another reply address', ({ chat }) => chat.token({ serviceurl: 'http://127.0.0.1:1/' })],
  [
    'an emulator token',
    ({ chat, sandbox }) =>
      chat.token({
        iss: 'https://sts.windows.net/d6d49420-f39b-4df7-a1dc-d59a935871db/',
        ver: '1.0',
        appid: sandbox.env.MicrosoftAppId,
      }),
  ],
])('%s gets 401 and has no effect', async (_, token) => {
  const world = await startWorld();
  expect(await statusOf(world, {}, token(world))).toBe(401);
});

test.each([
  ['another tenant', { channelData: { tenant: { id: OTHER } } }, 403],
  ['no tenant', { channelData: {} }, 403],
  ["another tenant's conversation", { conversation: { id: 'a:1', tenantId: OTHER } }, 403],
  ['another channel', { channelId: 'webchat' }, 401],
  ['no object id', { from: { id: requester.teamsId, name: requester.name } }, 403],
  ['an object id that is a path', { from: { id: '29:1', aadObjectId: `../users/${requester.id}` } }, 403],
])('a well-signed activity with %s is refused and has no effect', async (_, fields, status) => {
  expect(await statusOf(await startWorld(), fields)).toBe(status);
});

test("a sender who takes an administrator's name has only their own role", async () => {
  const world = await startWorld();
  const impostor = { ...SAMPLE.people.employee, name: requester.name };
  expect((await world.say(impostor, 'disable CA101')).text).toContain('needs the requester role');
});

describe('with BOT_AUTH=off', () => {
  test.each([
    ['another channel', { channelId: 'emulator' }],
    ['a reply address off this machine', { serviceUrl: 'https://connector.invalid/' }],
  ])('%s is still refused', async (_, fields) => {
    expect(await statusOf(await startWorld({ env: { BOT_AUTH: 'off' } }), fields, null)).toBe(403);
  });

  test('an emulator needs no token', async () => {
    const { chat } = await startWorld({ env: { BOT_AUTH: 'off' } });
    const { body } = await chat.deliver(
      chat.activity(requester, 'personal', { text: 'list', deliveryMode: 'expectReplies' }),
      { token: null },
    );
    expect(JSON.stringify(body)).toContain('11 policies');
  });
});

test('only messages and a bare health check are exposed, and readiness waits for the mirror', async () => {
  const world = await startWorld({
    prepare: (tenant) => tenant.inject({ times: 1000, fault: 'error-before' }),
  });
  const get = (path: string) => fetch(`http://127.0.0.1:${world.app.port}${path}`);
  expect(await (await get('/healthz')).json()).toEqual({ status: 'alive' });
  expect((await get('/metrics')).status).toBe(404);
  expect((await get('/readyz')).status).toBe(503);
  world.tenant.clearFaults();
  await world.refresh();
  expect((await get('/readyz')).status).toBe(200);
});

test('metrics are served on their own port', async () => {
  const world = await startWorld({ env: { METRICS_PORT: '0' } });
  await world.change('disable CA101');
  const text = await (await fetch(`http://127.0.0.1:${world.app.metricsPort}/metrics`)).text();
  expect(text).toContain('portcullis_requests_ended_total{status="applied"} 1');
  expect(text).toContain('portcullis_graph_calls_total{method="PATCH",status="2xx"} 1');
  expect(text).toContain('portcullis_leader 1');
});
