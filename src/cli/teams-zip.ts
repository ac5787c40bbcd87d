import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv, { type ErrorObject } from 'ajv-draft-04';
import addFormats from 'ajv-formats';
import { strToU8, zipSync } from 'fflate';
import { Refusal } from '../runtime/refusal';

/** Two folders up from both src/cli and dist/cli. */
const FOLDER = join(__dirname, '..', '..', 'appPackage');

export interface AppDetails {
  botId: string;
  /** The app's id in Teams' catalogue. The bot's id by default, so that a new package updates the old one. */
  appId?: string;
  version: string;
  developer?: { name?: string; websiteUrl?: string; privacyUrl?: string; termsOfUseUrl?: string };
  /** The command menu. Teams takes at most 12. */
  commands: readonly { title: string; description: string }[];
}

interface Manifest {
  manifestVersion: string;
}

/** The zip that is uploaded to Teams. */
export function buildAppPackage(details: AppDetails): Uint8Array {
  const manifest = fillManifest(details);
  const problems = problemsIn(manifest);
  if (problems.length) {
    throw new Refusal(
      `Teams would not accept this app: ${problems.join('; ')}.`,
      'Correct the settings behind these, and build the package again.',
    );
  }
  const icon = (name: string): Uint8Array => Uint8Array.from(readFileSync(join(FOLDER, name)));
  return zipSync({
    'manifest.json': strToU8(JSON.stringify(manifest, null, 2)),
    'color.png': icon('color.png'),
    'outline.png': icon('outline.png'),
  });
}

/** Values go in as the template is parsed, so a quote or a placeholder inside one stays text. */
function fillManifest({ botId, appId = botId, version, developer = {}, commands }: AppDetails): Manifest {
  const values = new Map<unknown, string>([
    ['${{BOT_ID}}', botId],
    ['${{APP_ID}}', appId],
    ['${{APP_VERSION}}', teamsVersion(version)],
    ['${{APP_DEVELOPER_NAME}}', developer.name ?? 'Portcullis'],
    ['${{APP_WEBSITE_URL}}', developer.websiteUrl ?? 'https://example.com/'],
    ['${{APP_PRIVACY_URL}}', developer.privacyUrl ?? 'https://example.com/privacy'],
    ['${{APP_TERMS_URL}}', developer.termsOfUseUrl ?? 'https://example.com/terms'],
  ]);
  const menu = commands.map(({ title, description }) => ({ title, description }));
  return JSON.parse(readFileSync(join(FOLDER, 'manifest.json'), 'utf8'), (key, value: unknown) =>
    key === 'commands' ? menu : (values.get(value) ?? value),
  ) as Manifest;
}

/** Beyond its schema, Teams refuses a suffix and a major version of 0. Always adding 1 keeps upgrades in order. */
function teamsVersion(version: string): string {
  return version.replace(/[-+].*/, '').replace(/^\d+/, (major) => String(Number(major) + 1));
}

function problemsIn(manifest: Manifest): string[] {
  const schemaPath = require.resolve(
    `@microsoft/app-manifest/build/json-schemas/teams/v${manifest.manifestVersion}/MicrosoftTeams.schema.json`,
  );
  const ajv = new Ajv({ allErrors: true, strict: false });
  addFormats(ajv);
  const validate = ajv.compile(JSON.parse(readFileSync(schemaPath, 'utf8')) as object);
  return validate(manifest) ? [] : (validate.errors ?? []).map(sayProblem);
}

/** Ajv would quote the schema's regular expression. */
const PATTERNS: Partial<Record<string, string>> = {
  '#/definitions/guid/pattern': 'must be a GUID',
  '#/definitions/httpsUrl/pattern': 'must start with https://',
};

function sayProblem({ instancePath, schemaPath, message = 'is not valid' }: ErrorObject): string {
  const field = instancePath.slice(1).replaceAll('/', '.') || 'the manifest';
  return `${field} ${PATTERNS[schemaPath] ?? message.replace('NOT', 'not')}`;
}
