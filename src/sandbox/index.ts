import type { Clock } from '../runtime/clock';
import { Chat } from './chat/chat';
import { connector, OPEN_ID_PATH } from './chat/connector';
import { Drive } from './chat/drive';
import { Signer } from './chat/signer';
import { Transcript } from './chat/transcript';
import { processKeys } from './keys';
import { pageServer } from './page/server';
import { BOT_APP, GRAPH_APP, SAMPLE } from './sample/ids';
import { listen, type Server } from './server';
import { Tenant } from './tenant/tenant';

export { SAMPLE, Tenant };
export { MovableClock } from './clock';
export { demoPolicies } from './sample/stories';
export type { Chat };
export { seenBy, type Message, type Place } from './chat/transcript';
export type { Person } from './tenant/directory';

export interface SandboxOptions {
  clock: Clock;
  /** Policies in Graph's form, loaded unchecked in place of the sample ones. */
  policies?: readonly object[];
  /** The chat page's port. Any free one by default. */
  port?: number;
  /** False leaves the sign-in log empty. */
  signIns?: boolean;
  /** Moves the clock on, for the page's buttons. */
  skip?: (ms: number) => Promise<void>;
}

export interface Sandbox {
  tenant: Tenant;
  chat: Chat;
  pageUrl: string;
  /** The settings that point a bot at this sandbox. */
  env: Record<string, string>;
  trust: { ca: string; openIdMetadataUrl: string };
  close(): Promise<void>;
}

/** Starts a simulated tenant, Bot Connector and chat page, all on loopback. */
export async function startSandbox(options: SandboxOptions): Promise<Sandbox> {
  const { tls, signing } = await processKeys();
  const tenant = new Tenant(options);
  const transcript = new Transcript(options.clock);
  const signer = new Signer(signing);
  const drive = new Drive();

  const servers: Server[] = [];
  const close = async (): Promise<void> => {
    await Promise.all(servers.map((server) => server.close()));
  };
  const start: typeof listen = async (...settings) => {
    const server = await listen(...settings).catch(async (error: unknown) => {
      await close();
      throw error;
    });
    servers.push(server);
    return server;
  };

  const cloud = await start((request) => drive.handle(request) ?? tenant.handle(request), { tls });
  const teams = await start(connector(tenant, transcript, signer));
  const chat = new Chat({
    clock: options.clock,
    transcript,
    signer,
    drive,
    serviceUrl: `${teams.origin}/`,
    driveOrigin: cloud.origin,
  });
  const page = await start(
    pageServer({ chat, transcript, tenant, clock: options.clock, skip: options.skip }),
    {
      port: options.port,
    },
  );

  return {
    tenant,
    chat,
    pageUrl: `${page.origin}/`,
    env: {
      MicrosoftAppType: 'SingleTenant',
      MicrosoftAppId: BOT_APP.id,
      MicrosoftAppPassword: BOT_APP.secret,
      MicrosoftAppTenantId: SAMPLE.tenantId,
      AZURE_TENANT_ID: SAMPLE.tenantId,
      AZURE_CLIENT_ID: GRAPH_APP.id,
      AZURE_CLIENT_SECRET: GRAPH_APP.secret,
      GRAPH_BASE_URL: cloud.origin,
      AZURE_AUTHORITY_HOST: cloud.origin,
      BREAK_GLASS_USERS: `${SAMPLE.people.breakGlass1.upn},${SAMPLE.people.breakGlass2.upn}`,
      HELPDESK_GROUP_IDS: SAMPLE.groups.helpdesk,
    },
    trust: { ca: tls.cert, openIdMetadataUrl: teams.origin + OPEN_ID_PATH },
    close,
  };
}
