import { writeFileSync } from 'node:fs';
import { COMMANDS } from '../../commands/registry';
import { isGuid } from '../../policy/json';
import { Refusal } from '../../runtime/refusal';
import { loadEnvironment } from '../env-file';
import { buildAppPackage } from '../teams-zip';
import { version } from '../version';
import type { Output } from './inspect';

/** Needs only the bot's id, so that it works on a machine that holds no credential. */
export function writePackage(path: string, out: Output): number {
  const settings = loadEnvironment(process.env);
  const botId = settings.MicrosoftAppId?.trim() ?? '';
  if (!isGuid(botId))
    throw new Refusal(
      "MicrosoftAppId is not set to the bot's app id.",
      'Set it in the environment or in .env.',
    );
  const developer = {
    name: settings.APP_DEVELOPER_NAME,
    websiteUrl: settings.APP_WEBSITE_URL,
    privacyUrl: settings.APP_PRIVACY_URL,
    termsOfUseUrl: settings.APP_TERMS_URL,
  };
  const commands = COMMANDS.flatMap(({ name, help }) =>
    help?.inMenu ? [{ title: name, description: help.summary }] : [],
  );
  const zip = buildAppPackage({ botId, version: version(), developer, commands });
  try {
    writeFileSync(path, zip);
  } catch (error) {
    throw new Refusal(
      `${path} cannot be written (${(error as NodeJS.ErrnoException).code ?? 'unknown error'}).`,
      'Give --out a file in a folder that exists and that you can write to.',
    );
  }
  out.stdout(`Wrote ${path}, which passes the Teams schema. Upload it in the Teams admin centre.\n`);
  return 0;
}
