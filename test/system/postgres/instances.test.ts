// Whole instances on one PostgreSQL database, each running its own jobs in real time.
import { startApp } from '../../../src/cli/wiring/app';
import { readSettings } from '../../../src/cli/settings';
import { systemClock } from '../../../src/runtime/clock';
import { SAMPLE, startSandbox, type Sandbox } from '../../../src/sandbox';
import { createDatabase } from '../../store/database';
import { eventually } from '../../store/fixture';
import { textOf } from '../../support/cards';
import { startRelay } from './relay';

const { requester, approver, approver2, helpdesk, employee } = SAMPLE.people;
const POLICY = {
  id: SAMPLE.policies.mfaGuests,
  displayName: 'CA001: Finance',
  state: 'enabled',
  conditions: {
    applications: { includeApplications: ['All'] },
    users: { includeGroups: [SAMPLE.groups.finance] },
  },
  grantControls: { operator: 'OR', builtInControls: ['mfa'] },
};

const STANDBY = {
  ...POLICY,
  id: SAMPLE.policies.disabled,
  displayName: 'CA002: Devices',
  state: 'enabledForReportingButNotEnforced',
  grantControls: { operator: 'OR', builtInControls: ['compliantDevice'] },
};

async function startInstance(sandbox: Sandbox, databaseUrl: string) {
  const relay = await startRelay(databaseUrl);
  const calls: string[] = [];
  const settings = readSettings({
    ...sandbox.env,
    HOST: '127.0.0.1',
    PORT: '0',
    LOG_LEVEL: 'silent',
    DATABASE_URL: relay.url,
  });
  const fetch = (url: string, init: RequestInit) => {
    calls.push(`${init.method} ${new URL(url).pathname}`);
    return sandbox.tenant.fetch(url, init);
  };
  const app = await startApp(settings, { trust: sandbox.trust, fetch });
  app.startJobs();
  let stopped: Promise<void> | undefined;
  const origin = `http://127.0.0.1:${app.port}`;
  return {
    relay,
    to: `${origin}/api/messages`,
    store: app.services.store,
    stop: () => (stopped ??= app.stop()),
    writes: () => calls.filter((call) => /^(POST|PATCH|DELETE) .*conditionalAccess/.test(call)).length,
    listings: () => calls.filter((call) => /^GET .*conditionalAccess\/policies$/.test(call)).length,
    status: async (path: string) => (await globalThis.fetch(origin + path)).status,
  };
}

type Instance = Awaited<ReturnType<typeof startInstance>>;

/** Runs a scenario on three instances, of which the first leads. */
function scenario(
  name: string,
  play: (cluster: Cluster) => Promise<void>,
  run: any = test.concurrent,
  policies = [POLICY],
) {
  run(name, async () => {
    const database = await createDatabase();
    const sandbox = await startSandbox({ clock: systemClock, policies, signIns: false });
    const instances: Instance[] = [];
    try {
      while (instances.length < 3) {
        const instance = await startInstance(sandbox, database.url);
        instances.push(instance);
        await eventually(async () => expect(await instance.status('/readyz')).toBe(200));
      }
      await play(new Cluster(sandbox, instances));
    } finally {
      await Promise.all(instances.map((instance) => instance.stop().then(instance.relay.close)));
      await sandbox.close();
      await database.drop();
    }
  });
}

class Cluster {
  constructor(
    readonly sandbox: Sandbox,
    readonly instances: Instance[],
  ) {}

  get tenant() {
    return this.sandbox.tenant;
  }

  /** Returns the first card in the thread that the message starts. */
  async say({ to }: Instance, text: string, person = requester) {
    const { chat } = this.sandbox;
    const { activity }: any = await chat.say(person, text, { in: 'channel', to });
    return eventually(() => {
      const reply = chat.messages().find(({ conversation }) => conversation === activity.conversation.id);
      expect(reply?.card).toBeDefined();
      return reply!;
    });
  }

  async approve({ to }: Instance, message, person = approver, number = 1) {
    const { digest } = (await this.stored(number))!;
    const action = { type: 'Action.Execute', verb: 'approve', data: { request: number, digest } };
    return this.sandbox.chat.click(person, message, action, {}, { to });
  }

  stored(number: number) {
    return this.instances[2].store.requests.get(number);
  }

  applied(number: number) {
    return eventually(async () => expect((await this.stored(number))?.status).toBe('applied'));
  }

  writes() {
    return this.instances.map((instance) => instance.writes());
  }

  /** Each write that took effect, by what it left. */
  states() {
    return this.tenant
      .writes()
      .map(({ change }: any) => change.after && `${change.after.displayName} ${change.after.state}`);
  }

  async events(event: string) {
    return (await this.instances[2].store.audit.find({ since: 0 }, 100)).filter((row) => row.event === event);
  }
}

scenario('any instance answers, and only the leader writes and refreshes', async (cluster) => {
  const [leader, second, third] = cluster.instances;
  const card = await cluster.say(second, 'update CA001 --name "CA001: Renamed"');
  await cluster.approve(third, card);
  await cluster.applied(1);
  for (const instance of cluster.instances)
    await eventually(async () =>
      expect(textOf((await cluster.say(instance, 'list')).card)).toContain('Renamed'),
    );

  // A plan for many policies needs a fresh list, which a follower has the leader read.
  const listings = leader.listings();
  await cluster.say(third, 'disable --all');
  expect((await cluster.stored(2))?.plan.steps).toHaveLength(1);
  expect(leader.listings()).toBeGreaterThan(listings);
  expect([second.listings(), third.listings()]).toEqual([0, 0]);
  expect(cluster.writes()).toEqual([1, 0, 0]);
});

// On its own, since the other scenarios would hold up its calls on their way to Graph.
scenario(
  "together the instances stay within Graph's rate",
  async (cluster) => {
    const asks = [...cluster.instances, ...cluster.instances, ...cluster.instances];
    await Promise.all(
      asks.map((instance, index) => cluster.say(instance, `update CA001 --name Name${index}`)),
    );
    expect(await cluster.events('requested')).toHaveLength(9);
    expect(cluster.tenant.calls.filter(({ status }) => status === 429)).toEqual([]);
  },
  test,
);

scenario('simultaneous approvals on different instances write once', async (cluster) => {
  const card = await cluster.say(cluster.instances[1], 'disable CA001');
  await Promise.all(
    cluster.instances.flatMap((instance) =>
      [approver, approver2].map((person) => cluster.approve(instance, card, person)),
    ),
  );
  await cluster.applied(1);
  expect(await cluster.events('approved')).toHaveLength(1);
  expect(cluster.writes()).toEqual([1, 0, 0]);
});

scenario('when the leader stops, one other takes over, and its timer fires once', async (cluster) => {
  const [leader, second] = cluster.instances;
  await cluster.approve(
    second,
    await cluster.say(second, `exclude ${employee.id} --from CA001 --for 6s`, helpdesk),
  );
  await cluster.applied(1);
  await leader.stop();
  await cluster.applied(2);
  expect(cluster.tenant.policy('CA001')?.conditions.users?.excludeUsers).toEqual([]);
  expect([
    [1, 1, 0],
    [1, 0, 1],
  ]).toContainEqual(cluster.writes());
  expect(await cluster.events('written')).toHaveLength(2);
});

scenario('a leader cut off in mid-write is replaced, and the policy is created once', async (cluster) => {
  const [leader, second] = cluster.instances;
  cluster.tenant.inject({ method: 'POST', path: /policies$/, fault: () => leader.relay.cut() });
  const card = await cluster.say(second, 'create mfa-guests --name Guests');
  const data = { request: 1, digest: (await cluster.stored(1))?.digest };
  await cluster.sandbox.chat.click(
    requester,
    card,
    { type: 'Action.Execute', verb: 'confirm', data },
    {},
    second,
  );
  await cluster.applied(1);

  leader.relay.mend();
  await eventually(async () => expect(await leader.store.leads()).toBe(false));
  expect(cluster.tenant.policies().filter(({ displayName }) => displayName === 'Guests')).toHaveLength(1);
  expect(cluster.writes()).toEqual([1, 0, 0]);
});

scenario('a slow write by a former leader is waited for, not repeated', async (cluster) => {
  const [leader, second] = cluster.instances;
  const untilAnotherHasLooked = async () => {
    leader.relay.cut();
    await eventually(async () =>
      expect((await cluster.stored(1))?.progress.outcomes[0].setback).toBeDefined(),
    );
    leader.relay.mend();
  };
  cluster.tenant.inject({ method: 'PATCH', fault: untilAnotherHasLooked });
  await cluster.approve(second, await cluster.say(second, 'disable CA001'));
  await cluster.applied(1);
  expect(cluster.writes()).toEqual([1, 0, 0]);
  expect(await cluster.events('written')).toHaveLength(1);
});

scenario(
  'while the database is away a click says so and does nothing, and then all recovers',
  async (cluster) => {
    const [, second] = cluster.instances;
    const card = await cluster.say(second, 'disable CA001');
    const data = { request: 1, digest: (await cluster.stored(1))?.digest };
    for (const { relay } of cluster.instances) relay.cut();

    const action = { type: 'Action.Execute', verb: 'approve', data };
    const { body } = await cluster.sandbox.chat.click(approver, card, action, {}, second);
    expect(body).toMatchObject({ value: expect.stringMatching(/store|database/) });
    for (const { status } of cluster.instances)
      expect([await status('/readyz'), await status('/healthz')]).toEqual([503, 200]);

    for (const { relay } of cluster.instances) relay.mend();
    for (const { status } of cluster.instances)
      await eventually(async () => expect(await status('/readyz')).toBe(200));
    expect((await cluster.stored(1))?.status).toBe('pending');
    await cluster.approve(second, card);
    await cluster.applied(1);
    expect(cluster.writes().sort()).toEqual([0, 0, 1]);
  },
);

scenario(
  'a rollout makes one ring policy though its leader is cut off, and is rolled back once from every instance',
  async (cluster) => {
    const [leader, second, third] = cluster.instances;
    cluster.tenant.inject({ method: 'POST', path: /policies$/, fault: () => leader.relay.cut() });
    const card = await cluster.say(second, 'rollout CA002 --ring Finance');
    await Promise.all([cluster.approve(second, card), cluster.approve(third, card, approver2)]);
    await eventually(async () => expect((await third.store.rollouts.get(1))?.level).toBe(1));

    leader.relay.mend();
    await eventually(async () => expect(await leader.status('/readyz')).toBe(200));
    const action = { type: 'Action.Execute', verb: 'roll-back-rollout', data: { subject: '1' } };
    await Promise.all(
      cluster.instances.map(({ to }) => cluster.sandbox.chat.click(approver, card, action, {}, { to })),
    );
    await eventually(async () => expect(await third.store.rollouts.open()).toEqual([]));
    expect(cluster.states()).toEqual(['CA002: Devices (rings so far) enabled', undefined]);
    expect(
      (await cluster.events('rollout')).filter(({ summary }) => summary.includes('is being rolled back')),
    ).toHaveLength(1);
  },
  test,
  [POLICY, STANDBY],
);

scenario(
  'a fail-over keeps its order through a change of leader, and ends by itself once',
  async (cluster) => {
    const [leader, second, third] = cluster.instances;
    cluster.tenant.inject({ method: 'PATCH', fault: () => leader.relay.cut() });
    await cluster.say(second, 'failover define Outage --disable CA001 --enable CA002');
    await cluster.approve(third, await cluster.say(second, 'failover start Outage --for 20s'));
    await cluster.applied(1);
    leader.relay.mend();
    await cluster.applied(2);
    expect(cluster.states()).toEqual([
      'CA002: Devices enabled',
      'CA001: Finance disabled',
      'CA001: Finance enabled',
      `CA002: Devices ${STANDBY.state}`,
    ]);
    expect(cluster.writes()[0]).toBe(1);
  },
  test,
  [POLICY, STANDBY],
);
