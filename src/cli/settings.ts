import { unescape } from 'node:querystring';
import { z } from 'zod';
import type { RoleGroups } from '../access/roles';
import type { AppIdentity } from '../graph/transport/credential';
import { isGuid } from '../policy/json';
import type { Rules } from '../request/limits';
import { DAY, MINUTE, SECOND } from '../runtime/clock';
import { isLoopback } from '../runtime/loopback';
import { Refusal } from '../runtime/refusal';
import { DURATION_FORM, parseDuration, sayDuration } from '../runtime/text/duration';

export type Environment = Partial<Record<string, string>>;

export interface Settings {
  tenantId: string;
  graph: AppIdentity;
  graphBaseUrl: string;
  bot: AppIdentity | 'off';
  groups: RoleGroups;
  rules: Rules;
  refreshInterval: number;
  commandsAMinute: number;
  databaseUrl: string;
  /** Set if a token for this scope, issued to Graph's credential, is the database's password. */
  databaseScope?: string;
  host: string;
  port: number;
  metricsPort?: number;
  logLevel: string;
  /** What must never reach a log. */
  secrets: string[];
}

/** An id as Entra writes it. Local emulators make up their own, which are only nearly GUIDs. */
const ID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12,14}$/i;

const required = z.string({ error: 'is not set' });
const id = required.regex(ID, 'must be an id such as 00000000-0000-0000-0000-000000000000').toLowerCase();
const list = z.string().transform((text) => [...new Set(text.split(/[\s,;]+/).filter(Boolean))]);
const ids = list
  .refine((items) => items.length > 0 && items.every(isGuid), 'must be group object ids, separated by commas')
  .transform((items) => items.map((item) => item.toLowerCase()))
  .default([]);
const flag = z.stringbool({ error: 'must be true or false' }).default(false);
const whole = (least: number, most: number): z.ZodType<number, string> =>
  z
    .string()
    .refine(
      (text) => /^\d+$/.test(text) && Number(text) >= least && Number(text) <= most,
      `must be a whole number from ${least} to ${most}`,
    )
    .transform(Number);
const duration = (least: number, most: number, fallback: number): z.ZodType<number, string | undefined> =>
  z
    .string()
    .transform((text) => parseDuration(text) ?? 0)
    .refine(
      (ms) => ms >= least && ms <= most,
      `must be ${DURATION_FORM}, from ${sayDuration(least)} to ${sayDuration(most)}`,
    )
    .default(fallback);
const origin = (fallback: string): z.ZodType<string, string | undefined> =>
  z
    .string()
    .refine(
      (text) => /^https:\/\/[^/?#@\s]+\/?$/i.test(text) && URL.canParse(text),
      `must be an https origin with no path, such as ${fallback}`,
    )
    .transform((text) => new URL(text).origin)
    .default(fallback);
const oneOf = (...values: string[]): z.ZodType<string, string> =>
  required
    .transform((text) => values.find((value) => value.toLowerCase() === text.toLowerCase()) ?? '')
    .refine(Boolean, `must be one of ${values.join(', ')}`);

/** Undefined if a part would be lost. pg takes a URL with a user and no host, which URL does not. */
function postgresUrl(text: string): URL | undefined {
  const withHost = text.replace('@/', '@localhost/');
  const url = URL.canParse(withHost) && !text.includes('#') ? new URL(withHost) : undefined;
  return url?.pathname.includes('@') ? undefined : url;
}

/** Azure's PostgreSQL in each cloud: how its servers' names end, and what a token for them is issued for. */
const AZURE_POSTGRES = {
  '.postgres.database.azure.com': 'https://ossrdbms-aad.database.windows.net/.default',
  '.postgres.database.usgovcloudapi.net': 'https://ossrdbms-aad.database.usgovcloudapi.net/.default',
  '.postgres.database.chinacloudapi.cn': 'https://ossrdbms-aad.database.chinacloudapi.cn/.default',
};

/** Undefined unless the URL names a user, one of Azure's servers and a database, and nothing else. */
function entraScope(databaseUrl: string): string | undefined {
  const [, host] = /^postgres\w*:\/\/[^:@/?]+@([\w.-]+)(?::\d+)?\/[^/?]+$/.exec(databaseUrl) ?? [];
  return Object.entries(AZURE_POSTGRES).find(([ending]) => host?.toLowerCase().endsWith(ending))?.[1];
}

const FIELDS = {
  MicrosoftAppType: oneOf('SingleTenant', 'UserAssignedMsi').optional(),
  MicrosoftAppId: id.optional(),
  MicrosoftAppPassword: z.string().optional(),
  MicrosoftAppTenantId: id.optional(),
  AZURE_TENANT_ID: id,
  AZURE_CLIENT_ID: id,
  AZURE_CLIENT_SECRET: z.string().optional(),
  AZURE_CLIENT_CERTIFICATE_PATH: z.string().optional(),
  AZURE_FEDERATED_TOKEN_FILE: z.string().optional(),
  AZURE_USE_MANAGED_IDENTITY: flag,
  GRAPH_BASE_URL: origin('https://graph.microsoft.com'),
  AZURE_AUTHORITY_HOST: origin('https://login.microsoftonline.com'),
  READER_GROUP_IDS: ids,
  HELPDESK_GROUP_IDS: ids,
  REQUESTER_GROUP_IDS: ids,
  APPROVER_GROUP_IDS: ids,
  BREAK_GLASS_USERS: list
    .refine(
      (users) => users.every((user) => isGuid(user) || /^[^@]+@[^@]+$/.test(user)),
      'must be object ids or sign-in names, separated by commas',
    )
    .default([]),
  APPROVALS_REQUIRED: whole(1, 10).default(1),
  ALLOW_SELF_APPROVAL: flag,
  REQUEST_TTL: duration(SECOND, 30 * DAY, DAY),
  MENTION_APPROVERS: whole(0, 20).default(5),
  MAX_EXCLUSION: duration(SECOND, 366 * DAY, 30 * DAY),
  REFRESH_INTERVAL: duration(SECOND, DAY, MINUTE),
  COMMANDS_PER_MINUTE: whole(1, 1_000_000).default(300),
  DATABASE_URL: z
    .string()
    .regex(/^(file:|postgres(ql)?:\/\/)./, 'must be file:PATH or postgres://…')
    .refine(
      (text) => text.startsWith('file:') || postgresUrl(text),
      'is not a valid URL. In its password, write # as %23, / as %2F and ? as %3F',
    )
    .default('file:data/portcullis.db'),
  DATABASE_AUTH: oneOf('password', 'entra').default('password'),
  HOST: z.string().default('0.0.0.0'),
  PORT: whole(0, 65_535).default(3978),
  METRICS_PORT: whole(0, 65_535).optional(),
  LOG_LEVEL: oneOf('trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent').default('info'),
  BOT_AUTH: oneOf('on', 'off').default('on'),
};

export const SETTING_NAMES = Object.keys(FIELDS);

type Values = z.infer<z.ZodObject<typeof FIELDS>>;

/** Throws one refusal that names every problem. No message quotes a value, which could be a secret. */
export function readSettings(environment: Environment): Settings {
  const problems: string[] = [];
  const parsed: Record<string, unknown> = {};
  for (const [name, schema] of Object.entries(FIELDS)) {
    const text = environment[name]?.trim();
    const result = schema.safeParse(text === '' ? undefined : text);
    if (result.success) parsed[name] = result.data;
    else problems.push(`${name} ${result.error.issues[0]?.message ?? 'is wrong'}.`);
  }
  const isSet = (name: string): boolean => Boolean(environment[name]?.trim());
  problems.push(...conflicts(parsed, isSet));
  if (problems.length)
    throw new Refusal(
      'The settings are not usable. See .env.sample.',
      problems.map((problem) => `- ${problem}`).join('\n'),
    );
  return toSettings(parsed as Values);
}

/** The rules that span settings. A value that is missing from `values` has been reported already. */
function conflicts(values: Partial<Values>, isSet: (name: string) => boolean): string[] {
  const { MicrosoftAppType: type, GRAPH_BASE_URL: graph, HOST: host = '' } = values;
  const credentials = ['AZURE_CLIENT_SECRET', 'AZURE_CLIENT_CERTIFICATE_PATH', 'AZURE_FEDERATED_TOKEN_FILE'];
  const chosen = credentials.filter(isSet).length + Number(values.AZURE_USE_MANAGED_IDENTITY === true);
  const isOff = values.BOT_AUTH === 'off';
  const forBot = [
    'MicrosoftAppType',
    'MicrosoftAppId',
    'MicrosoftAppTenantId',
    ...(type === 'UserAssignedMsi' ? [] : ['MicrosoftAppPassword']),
  ];
  return [
    chosen !== 1 &&
      `Set exactly one of ${credentials.join(', ')} and AZURE_USE_MANAGED_IDENTITY: ${chosen} are set.`,
    ...(isOff ? [] : forBot).map((name) => !isSet(name) && `${name} is not set.`),
    !isOff &&
      type === 'UserAssignedMsi' &&
      isSet('MicrosoftAppPassword') &&
      'MicrosoftAppPassword must not be set with UserAssignedMsi.',
    isOff &&
      !(isLoopback(host) && graph && isLoopback(new URL(graph).hostname)) &&
      'BOT_AUTH=off is allowed only when HOST and GRAPH_BASE_URL are both loopback.',
    values.DATABASE_AUTH === 'entra' &&
      values.DATABASE_URL &&
      !entraScope(values.DATABASE_URL) &&
      'With DATABASE_AUTH=entra, DATABASE_URL must be postgres://USER@SERVER.postgres.database.azure.com/DATABASE, with no password and no query.',
    values.METRICS_PORT && values.METRICS_PORT === values.PORT && 'METRICS_PORT must differ from PORT.',
  ].filter((problem) => typeof problem === 'string');
}

function toSettings(values: Values): Settings {
  const { AZURE_TENANT_ID: tenantId, AZURE_AUTHORITY_HOST: authority, DATABASE_URL: databaseUrl } = values;
  const database = databaseUrl.startsWith('file:') ? undefined : postgresUrl(databaseUrl);
  // As written, as the server is sent it, and in the query.
  const databasePasswords = [
    /^postgres\w*:\/\/[^:/]*:([^/?]+)@/.exec(databaseUrl)?.[1],
    unescape(database?.password ?? ''),
    database?.searchParams.get('password'),
  ];
  const botPassword = values.MicrosoftAppPassword;
  return {
    tenantId,
    graph: { tenantId, clientId: values.AZURE_CLIENT_ID, authority, proof: graphProof(values) },
    graphBaseUrl: values.GRAPH_BASE_URL,
    bot:
      values.BOT_AUTH === 'off'
        ? 'off'
        : {
            tenantId: values.MicrosoftAppTenantId ?? '',
            clientId: values.MicrosoftAppId ?? '',
            authority,
            proof: botPassword ? { kind: 'secret', secret: botPassword } : { kind: 'managed-identity' },
          },
    groups: {
      reader: values.READER_GROUP_IDS,
      helpdesk: values.HELPDESK_GROUP_IDS,
      requester: values.REQUESTER_GROUP_IDS,
      approver: values.APPROVER_GROUP_IDS,
    },
    rules: {
      approvals: values.APPROVALS_REQUIRED,
      selfApproval: values.ALLOW_SELF_APPROVAL,
      requestLifetime: values.REQUEST_TTL,
      longestExclusion: values.MAX_EXCLUSION,
      mentions: values.MENTION_APPROVERS,
      breakGlass: values.BREAK_GLASS_USERS,
    },
    refreshInterval: values.REFRESH_INTERVAL,
    commandsAMinute: values.COMMANDS_PER_MINUTE,
    databaseUrl,
    databaseScope: values.DATABASE_AUTH === 'entra' ? entraScope(databaseUrl) : undefined,
    host: values.HOST,
    port: values.PORT,
    metricsPort: values.METRICS_PORT,
    logLevel: values.LOG_LEVEL,
    // Blanking a very short one would only shred the log.
    secrets: [values.AZURE_CLIENT_SECRET, botPassword, ...new Set(databasePasswords)].filter(
      (secret): secret is string => (secret?.length ?? 0) >= 8,
    ),
  };
}

function graphProof(values: Values): AppIdentity['proof'] {
  if (values.AZURE_CLIENT_SECRET) return { kind: 'secret', secret: values.AZURE_CLIENT_SECRET };
  if (values.AZURE_CLIENT_CERTIFICATE_PATH)
    return { kind: 'certificate', path: values.AZURE_CLIENT_CERTIFICATE_PATH };
  if (values.AZURE_FEDERATED_TOKEN_FILE)
    return { kind: 'federated', path: values.AZURE_FEDERATED_TOKEN_FILE };
  return { kind: 'managed-identity' };
}
