import { count } from '../../runtime/text/wording';
import { demoPolicies, MovableClock, startSandbox, Tenant, type Sandbox } from '../../sandbox';
import { addNamedObjects, withIds, withoutUnknowns } from '../demo-files';
import { Skipper } from '../demo-skip';
import { readPaths } from '../read-paths';
import { readSettings } from '../settings';
import { untilSignalled } from '../signals';
import { startApp } from '../wiring/app';
import { reportProblems, type Output } from './inspect';

const PAGE_PORT = 3979;

/** The real bot against a simulated tenant. It reads no settings, so it cannot reach a real one. */
export async function demo(paths: readonly string[], port: number | undefined, out: Output): Promise<number> {
  const read = paths.length ? withoutUnknowns(readPaths(paths)) : undefined;
  if (read && reportProblems(read, out) && read.policies.length === 0) return 1;
  const clock = new MovableClock();
  const reading = read && withIds(read, new Tenant({ clock, policies: [] }));
  // Files from several tenants or versions can repeat an id, and each is to be a policy of its own.
  const policies = reading?.policies.map(({ id, policy }, index, all) =>
    id && all.findIndex((other) => other.id === id) === index ? { ...policy, id } : policy,
  );

  const start = (on?: number): Promise<Sandbox> =>
    startSandbox({
      clock,
      policies: policies ?? demoPolicies(clock.now()),
      port: on,
      skip: (ms) => skipper.skip(ms),
    });
  const sandbox = await (port === undefined ? start(PAGE_PORT).catch(() => start()) : start(port));
  sandbox.tenant.settings.permissions.add('IdentityRiskyUser.Read.All');
  if (reading) addNamedObjects(sandbox.tenant, reading);
  sandbox.tenant.liveUntil(Infinity);
  const settings = readSettings({
    ...sandbox.env,
    HOST: '127.0.0.1',
    PORT: '0',
    DATABASE_URL: 'file::memory:',
    LOG_LEVEL: 'error',
    REFRESH_INTERVAL: '30s',
  });
  const app = await startApp(settings, { clock, trust: sandbox.trust });
  const skipper = new Skipper(app, clock, sandbox.tenant);
  sandbox.chat.connect(`http://127.0.0.1:${app.port}/api/messages`);
  const loaded = await app.services.tenant.mirror.fresh();
  const stopped = untilSignalled(async () => {
    await skipper.stop();
    await app.stop();
    await sandbox.close();
  });
  app.startJobs();

  out.stdout(
    [
      `Portcullis is running against a simulated tenant with ${count(loaded.policies.length, 'policy', 'policies')}.`,
      '',
      `  Open ${sandbox.pageUrl}`,
      '',
      'Ask for a change as one person, then switch to another to approve it.',
      'Nothing leaves this machine and nothing is kept. Press Ctrl+C to stop.',
      '',
    ].join('\n'),
  );
  await stopped;
  return 0;
}
