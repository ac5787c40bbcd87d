import { spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const FINDING = { title: 'Security defaults', status: 'problem', detail: 'They are on.' };
const DOCTOR = `console.log('${JSON.stringify([FINDING])}'); process.exit(1)`;
const SERVE = `require('http').createServer((_, reply) => reply.end()).listen(process.env.PORT, '127.0.0.1')`;

let root: string;
beforeEach(() => {
  root = mkdtempSync(join(tmpdir(), 'portcullis-host-'));
});
afterEach(() => rmSync(root, { recursive: true }));

/** Starts the host's script on a stand-in for the bot, and returns the report that it leaves. */
async function reportOf(serve: string, doctor: string) {
  const reports = join(root, 'portcullis-doctor');
  for (const folder of [join(root, 'dist/cli'), reports]) mkdirSync(folder, { recursive: true });
  cpSync('infra/host.js', join(root, 'infra/host.js'));
  writeFileSync(join(root, 'release.json'), '{"id":"new"}');
  writeFileSync(join(reports, 'old.json'), '[]');
  writeFileSync(
    join(root, 'dist/cli/main.js'),
    `if (process.argv[2] === 'serve') { ${serve} } else { ${doctor} }`,
  );
  const spare = createServer().listen(0, '127.0.0.1');
  await once(spare, 'listening');
  const env = { PORT: String((spare.address() as AddressInfo).port), PORTCULLIS_HOST_LOGS: root };
  await once(spare.close(), 'close');

  const host = spawn(process.execPath, [join(root, 'infra/host.js')], { env });
  const ended = once(host, 'exit');
  while (!existsSync(join(reports, 'new.json')) && host.exitCode === null) await sleep(20);
  host.kill();
  await ended;
  expect(readdirSync(reports)).toEqual(['new.json']);
  return JSON.parse(readFileSync(join(reports, 'new.json'), 'utf8'));
}

test("the host serves, and leaves doctor's findings under the id of its release", async () => {
  expect(await reportOf(SERVE, DOCTOR)).toEqual([
    expect.objectContaining({ title: 'Host', status: 'ok' }),
    FINDING,
  ]);
});

test('a doctor that crashes is a problem', async () => {
  expect((await reportOf(SERVE, 'throw 1')).at(-1)).toMatchObject({ title: 'Doctor', status: 'problem' });
});

test('a bot that cannot start is a problem, whatever doctor says', async () => {
  expect(await reportOf('process.exit(2)', 'console.log("[]")')).toEqual([
    { title: 'Host', status: 'problem', detail: expect.stringContaining('status 2') },
  ]);
});
