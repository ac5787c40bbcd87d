import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { TLSSocket } from 'node:tls';
import { promisify } from 'node:util';
import { generate } from 'selfsigned';
import { readSettings } from '../../src/cli/settings';
import { wireCore } from '../../src/cli/wiring/core';
import { openStore } from '../../src/store/store';
import { refusalOf, REQUIRED } from '../cli/sample';

const read = (DATABASE_URL: string) => readSettings({ ...REQUIRED, DATABASE_AUTH: 'entra', DATABASE_URL });

test("the token is for the database's own cloud", () => {
  expect(read('postgres://bot@db.postgres.database.usgovcloudapi.net:5432/bot').databaseScope).toBe(
    'https://ossrdbms-aad.database.usgovcloudapi.net/.default',
  );
  expect(readSettings(REQUIRED).databaseScope).toBeUndefined();
});

test("the store asks Graph's credential for a token before it connects", async () => {
  const getToken = jest.fn().mockRejectedValue(new Error('AADSTS53003'));
  const settings = read('postgres://bot@db.postgres.database.azure.com/bot');
  await expect(wireCore(settings, { credential: { getToken } })).rejects.toThrow('cannot sign in');
  expect(getToken.mock.calls.map(([scope]) => scope)).toEqual([settings.databaseScope]);
});

test.each([
  'file:data/portcullis.db',
  'postgres://bot@db.example/bot',
  'postgres://bot@db.postgres.database.azure.com.example/bot',
  'postgres://db.postgres.database.azure.com/bot',
  'postgres://bot:password@db.postgres.database.azure.com/bot',
  'postgres://bot@db.postgres.database.azure.com/bot?sslmode=disable',
])('no token is used for %s', (url) => {
  expect(refusalOf(() => read(url))).toContain('With DATABASE_AUTH=entra');
});

/** The start of PostgreSQL's protocol: it asks for a password, and hangs up. Returns all that it was sent. */
async function heardBy(
  tls: { key: string; cert: string } | undefined,
  connect: (url: string) => Promise<unknown>,
) {
  let heard = '';
  const server = createServer((plain) =>
    plain.once('data', () => {
      plain.write(tls ? 'S' : 'N');
      const socket = tls ? new TLSSocket(plain, { isServer: true, ...tls }) : plain;
      socket.on('error', () => undefined);
      socket.on('data', (data) => {
        heard += data.toString('latin1');
        if (data[0] === 0) socket.write(Buffer.from('520000000800000003', 'hex'));
        else socket.destroy();
      });
    }),
  ).listen(0, '127.0.0.1');
  await once(server, 'listening');
  await connect(`postgres://the%20bot@localhost:${(server.address() as AddressInfo).port}/gate`).finally(() =>
    server.close(),
  );
  return heard;
}

test('the token is the password, and goes only over TLS to a server that proves its name', async () => {
  const { private: key, cert } = await generate([{ name: 'commonName', value: 'localhost' }], {
    keyType: 'ec',
    algorithm: 'sha256',
  });
  const refused = (why: RegExp) => (url: string) =>
    expect(openStore(url, 'tenant', async () => 'sample-token')).rejects.toThrow(why);
  expect(await heardBy(undefined, refused(/does not support SSL/))).toBe('');
  expect(await heardBy({ key, cert }, refused(/self-signed/))).toBe('');

  // Only a new process can be told to trust a certificate.
  const folder = mkdtempSync(join(tmpdir(), 'portcullis-token-'));
  const env = { NODE_EXTRA_CA_CERTS: join(folder, 'ca.pem') };
  writeFileSync(env.NODE_EXTRA_CA_CERTS, cert);
  const code = `require(process.argv[1]).openStore(process.argv[2], 'tenant', async () => 'sample-token').catch(() => {})`;
  const heard = await heardBy({ key, cert }, (url) =>
    promisify(execFile)(process.execPath, ['-e', code, resolve('dist/store/store.js'), url], { env }),
  ).finally(() => rmSync(folder, { recursive: true }));
  expect(heard).toMatch(/user\0the bot\0database\0gate\0.*sample-token/s);
});
