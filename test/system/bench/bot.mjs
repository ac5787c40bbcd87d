// Portcullis as `serve` starts it, but trusting the sandbox's certificate and signing keys.
import { setTimeout as sleep } from 'node:timers/promises';
import { startApp } from '../../../dist/cli/wiring/app.js';
import { limitHeapGrowth } from '../../../dist/cli/commands/serve.js';
import { readSettings } from '../../../dist/cli/settings.js';
import { announce } from './child.mjs';

const { env, trust, speed } = JSON.parse(process.argv[2]);
const start = Date.now();
const clock = speed && {
  now: () => start + (Date.now() - start) * speed,
  sleep: (duration) => sleep(duration / speed),
};
limitHeapGrowth();
const app = await startApp(readSettings(env), { trust, clock });
app.startJobs();
announce(app.port);
