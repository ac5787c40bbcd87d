// Wiring: the whole bot.
import type { Writing } from '../../changes/apply/send';
import { workOnce } from '../../changes/worker';
import { Dispatcher } from '../../chat/dispatcher';
import { PickerSearch } from '../../chat/picker-search';
import { loadTemplates } from '../../commands/change/templates';
import type { Services } from '../../commands/command';
import { COMMANDS } from '../../commands/registry';
import { backUpIfDue } from '../../insight/backups';
import { watchBreakGlass } from '../../insight/watch/break-glass';
import { takeCensus } from '../../insight/census-job';
import { attributeDrift, reportDrift } from '../../insight/watch/drift';
import { ExclusionWatch } from '../../insight/watch/excluded-groups';
import { followingReversals } from '../../insight/watch/reversals';
import { readNextGate } from '../../insight/rollout/gates';
import { reportFailovers } from '../../insight/failover/report';
import { endOvertakenDecisions } from '../../changes/review/recording';
import { Calling } from '../../insight/reach/calling';
import { keepingEffects } from '../../insight/impact/request-effect';
import { addNextImpactLine } from '../../insight/impact/request-impact';
import { DAY, MINUTE, SECOND } from '../../runtime/clock';
import { isLoopback } from '../../runtime/loopback';
import { Bot } from '../../teams/bot';
import { botCloudFor } from '../../teams/clouds';
import type { TeamsParts } from '../../teams/conversation';
import { Drive } from '../../teams/files/drive';
import { Cards } from '../../teams/outgoing/cards';
import { deliverPosts } from '../../teams/outgoing/outbox';
import { Pending } from '../../teams/pending';
import { createBotServer, createMetricsServer, listen, type Listening } from '../../teams/server';
import type { Settings } from '../settings';
import { wireCore, type Surroundings } from './core';
import { JobRunner, type Job } from './jobs';
import { wireTeams } from './teams';

/** Longer than any request or exclusion can stay open. */
const CARDS_KEPT_TRUE_FOR = 500 * DAY;

export interface App {
  services: Services;
  bot: Bot;
  jobs: Job[];
  port: number;
  metricsPort?: number;
  /** Tests leave this uncalled, and run the jobs themselves by their own clock. */
  startJobs(): void;
  /** Lets turns and the write in flight finish. Whatever is unverified stays in the store for the next start. */
  stop(): Promise<void>;
}

export async function startApp(settings: Settings, surroundings: Surroundings = {}): Promise<App> {
  const wired = await wireCore(settings, surroundings);
  const services: Services = { ...wired.core, templates: loadTemplates() };
  const { store, tenant, log, metrics } = services;

  const cloud = botCloudFor(settings.graphBaseUrl);
  const { adapter, messenger } = wireTeams(settings, wired, surroundings);
  // A stand-in for Graph also stands in for OneDrive, and so does a local emulator.
  const isFileHost = (url: URL): boolean =>
    isLoopback(url.hostname)
      ? settings.bot === 'off' || url.origin === settings.graphBaseUrl
      : url.protocol === 'https:' &&
        url.port === '' &&
        cloud.fileHosts.some((host) => url.hostname.endsWith(host));
  const parts: TeamsParts = {
    services,
    cards: new Cards(),
    messenger,
    drive: new Drive(wired.fetch, isFileHost),
  };
  const bot = new Bot(
    parts,
    new Dispatcher(services, COMMANDS, settings.commandsAMinute),
    new PickerSearch(services, settings.commandsAMinute),
    surroundings.clickDeadline,
  );

  const clicks = new Pending();
  const runner = new JobRunner(log);
  const jobs = backgroundJobs(settings, parts, {
    writer: wired.writer,
    timeout: wired.callTimeout,
    isStopping: () => runner.stopping,
    clicksAnswered: () => clicks.settled(),
  });
  store.onCommit(() => runner.wake());

  const isReady = async (): Promise<boolean> => {
    await store.ping();
    return !runner.stopping && tenant.mirror.latest.status.refreshedAt !== undefined;
  };
  const servers: Listening[] = [];
  const stop = async (): Promise<void> => {
    await Promise.all([runner.stop(), ...servers.map((server) => server.close())]);
    await bot.background.drained();
    await wired.close();
  };
  try {
    const server = createBotServer({
      adapter,
      bot,
      clicks,
      isReady,
      loopbackOnly: settings.bot === 'off',
      log,
    });
    servers.push(await listen(server, settings.host, settings.port));
    if (settings.metricsPort !== undefined)
      servers.push(await listen(createMetricsServer(metrics, log), settings.host, settings.metricsPort));
  } catch (error) {
    await stop();
    throw error;
  }
  return {
    services,
    bot,
    jobs,
    port: servers[0]?.port ?? settings.port,
    metricsPort: servers[1]?.port,
    startJobs: () => runner.start(jobs),
    stop,
  };
}

function backgroundJobs(
  settings: Settings,
  { services, cards, messenger }: Omit<TeamsParts, 'drive'>,
  writing: Writing,
): Job[] {
  const { store, tenant, clock, metrics } = services;
  const exclusions = new ExclusionWatch(services);
  const calling = new Calling(services, (person, near) => messenger.openChat(person, near));
  const asLeader = (work: () => Promise<unknown>) => async (): Promise<boolean> =>
    (await store.leads()) && (await work()) === true;
  return [
    {
      name: 'mirror',
      rest: SECOND / 2,
      async run() {
        metrics.leader.set(0);
        const leads = await store.leads();
        metrics.leader.set(Number(leads));
        metrics.mirrorRefreshed.set((tenant.mirror.latest.status.refreshedAt ?? 0) / SECOND);
        await (leads ? tenant.mirror.refreshIfDue(settings.refreshInterval) : tenant.mirror.sync());
        return false;
      },
    },
    {
      name: 'worker',
      rest: SECOND / 2,
      eager: true,
      finishes: true,
      run: asLeader(() => workOnce(services, writing)),
    },
    {
      name: 'outbox',
      rest: SECOND / 2,
      eager: true,
      finishes: true,
      run: asLeader(() => deliverPosts(services, cards, messenger)),
    },
    { name: 'calling', rest: 3 * SECOND, run: asLeader(() => calling.look()) },
    { name: 'reversals', rest: 5 * SECOND, run: asLeader(followingReversals(services)) },
    { name: 'gates', rest: 3 * SECOND, run: asLeader(() => readNextGate(services)) },
    { name: 'failovers', rest: 3 * SECOND, run: asLeader(() => reportFailovers(services)) },
    { name: 'overtaken', rest: 5 * SECOND, run: asLeader(() => endOvertakenDecisions(services)) },
    { name: 'impact', rest: 2 * SECOND, eager: true, run: asLeader(() => addNextImpactLine(services)) },
    { name: 'effect', rest: SECOND, eager: true, run: asLeader(keepingEffects(services)) },
    { name: 'drift', rest: 5 * SECOND, eager: true, run: asLeader(() => reportDrift(services)) },
    {
      name: 'authors',
      rest: Math.min(settings.refreshInterval, 30 * SECOND),
      run: asLeader(() => attributeDrift(services, settings.graph.clientId)),
    },
    {
      name: 'break-glass',
      rest: Math.min(settings.refreshInterval, 30 * SECOND),
      run: asLeader(() => watchBreakGlass(services)),
    },
    // Two loops, so that one reads new and excluded groups while the other is busy with the hourly read.
    ...['census', 'census-relief'].map((name) => ({
      name,
      rest: 4 * SECOND,
      run: () => takeCensus(services).then(() => false),
    })),
    { name: 'exclusions', rest: 5 * SECOND, run: asLeader(() => exclusions.look()) },
    { name: 'backup', rest: 10 * SECOND, run: asLeader(() => backUpIfDue(services)) },
    {
      name: 'tidy',
      rest: MINUTE,
      run: asLeader(async () => {
        await store.notes.removeExpired(clock.now());
        await store.posts.removeUntouchedSince(clock.now() - CARDS_KEPT_TRUE_FOR);
      }),
    },
  ];
}
