import { setFlagsFromString } from 'node:v8';
import { collectDefaultMetrics } from 'prom-client';
import { loadEnvironment } from '../env-file';
import { readSettings } from '../settings';
import { untilSignalled } from '../signals';
import { startApp } from '../wiring/app';

/** On a host with memory to spare, V8 lets garbage reach three times the live heap before it collects. */
export function limitHeapGrowth(): void {
  setFlagsFromString('--heap-growing-percent=70');
}

export async function serve(): Promise<number> {
  limitHeapGrowth();
  const settings = readSettings(loadEnvironment(process.env));
  const app = await startApp(settings);
  const { log, metrics } = app.services;
  if (settings.metricsPort !== undefined) collectDefaultMetrics({ register: metrics.registry });
  const stopped = untilSignalled(() => {
    log.info('Stopping');
    return app.stop();
  });
  app.startJobs();
  log.info({ host: settings.host, port: app.port, metricsPort: app.metricsPort }, 'Listening');
  if (settings.bot === 'off') log.warn('BOT_AUTH is off: anyone on this machine can act as anyone');
  if (settings.rules.breakGlass.length === 0)
    log.warn('BREAK_GLASS_USERS is not set, so no change may result in an enabled policy');

  await stopped;
  return 0;
}
