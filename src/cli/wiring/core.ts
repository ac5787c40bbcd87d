// Wiring: the parts that read the tenant and the store, shared by `serve` and `doctor`.
import type { TokenCredential } from '@azure/identity';
import type { DestinationStream } from 'pino';
import { Access } from '../../access/access';
import type { Core } from '../../changes/core';
import type { PolicyWriter } from '../../graph/policy-writer';
import { connectTenant } from '../../graph/tenant';
import { CALL_TIMEOUT, type Fetch } from '../../graph/transport/client';
import { createCredential, Tokens } from '../../graph/transport/credential';
import { createFetch } from '../../graph/transport/fetch';
import { systemClock, type Clock } from '../../runtime/clock';
import { createLog, redactor } from '../../runtime/log';
import { Metrics } from '../../runtime/metrics';
import { openStore, type Store } from '../../store/store';
import { botCloudFor } from '../../teams/clouds';
import type { Settings } from '../settings';

/** What the demo and the tests put in place of the real world. No setting reaches these. */
export interface Surroundings {
  clock?: Clock;
  /** The sandbox's certificate, and where its Bot Connector publishes its keys. */
  trust?: { ca: string; openIdMetadataUrl: string };
  logTo?: DestinationStream;
  callTimeout?: number;
  clickDeadline?: number;
  fetch?: Fetch;
  credential?: TokenCredential;
  store?: Store;
}

export interface Wired {
  core: Core;
  writer: PolicyWriter;
  fetch: Fetch;
  callTimeout: number;
  /** For replies to Teams. Undefined with BOT_AUTH=off. */
  botTokens?: Tokens;
  close(): Promise<void>;
}

export async function wireCore(settings: Settings, surroundings: Surroundings = {}): Promise<Wired> {
  const { clock = systemClock, trust, callTimeout = CALL_TIMEOUT } = surroundings;
  const { graphBaseUrl: baseUrl, bot, databaseScope } = settings;
  const log = createLog(settings.logLevel, settings.secrets, surroundings.logTo);
  const metrics = new Metrics();
  const credential = surroundings.credential ?? createCredential(settings.graph, trust?.ca);
  const tokens = new Tokens(credential, `${baseUrl}/.default`, clock);
  const storeTokens = databaseScope ? new Tokens(credential, databaseScope, clock) : undefined;
  const botTokens =
    bot === 'off'
      ? undefined
      : new Tokens(
          surroundings.credential ?? createCredential(bot, trust?.ca),
          `${botCloudFor(baseUrl).issuer}/.default`,
          clock,
        );

  const store =
    surroundings.store ??
    (await openStore(settings.databaseUrl, settings.tenantId, storeTokens && (() => storeTokens.get())));
  const http = createFetch(trust?.ca);
  const fetch = surroundings.fetch ?? http.fetch;
  const { tenant, writer } = connectTenant(
    { baseUrl, tokens, fetch, timeout: callTimeout, redact: redactor(settings.secrets), clock, log, metrics },
    store,
    // A chat registration in another tenant signs in there, where no policy of ours reaches it.
    [settings.graph, bot].flatMap((app) =>
      app !== 'off' && app.tenantId === settings.tenantId ? app.clientId : [],
    ),
  );
  const access = new Access(tenant.people, settings.groups, clock);
  return {
    core: { store, tenant, access, rules: settings.rules, clock, log, metrics },
    writer,
    fetch,
    callTimeout,
    botTokens,
    async close() {
      await http.close();
      if (!surroundings.store) await store.close();
    },
  };
}
