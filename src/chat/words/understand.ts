// Plain words to a command line. The dispatcher loads this folder only when a message is not an exact command.
import { DateTime } from 'luxon';
import type { Command } from '../../commands/command';
import type { Template } from '../../policy/templates';
import { sentencesOf, type Surroundings } from './find/all';
import { CHANGING } from './intents/changing';
import { EDITING } from './intents/editing';
import { HELPING } from './intents/helping';
import { LOCATIONS } from './intents/locations';
import { LOOKING } from './intents/looking';
import { RECORDS } from './intents/records';
import { SET_UP } from './intents/set-up';
import { CREATING } from './intents/templates';
import { decide, readingsOf, type Reading } from './readings';

const INTENTS = [LOOKING, HELPING, RECORDS, LOCATIONS, SET_UP, CHANGING, EDITING, CREATING].flat();

/** Every word of every cue. They are not looked up as names, and a misspelling is taken for one of them. */
const KNOWN = new Set(
  INTENTS.flatMap(({ when = [], maybe = [] }) => [...when, ...maybe])
    .join(' ')
    .replace(/(\w+)(\w)\?/g, '$1 $1$2')
    .replace(/(\w+)\\w\*/g, '$1 $1s $1ed $1ing')
    .replace(/(\w+)\\w\+/g, '$1e $1ed $1ing')
    .match(/\b[a-z]{2,}\b/g),
);

export type Understood = ({ run: Reading } | { offer: Reading[] }) & {
  /** The message names something of the tenant's. */
  namesSomething: boolean;
};

export async function understand(
  words: string,
  around: Surroundings & { commands: readonly Command[]; templates: readonly Template[] },
): Promise<Understood> {
  const { commands, templates, tenant, now, zone } = around;
  const known = {
    commands,
    templates,
    policies: tenant?.snapshot.policies ?? [],
    now: DateTime.fromMillis(now, { zone }),
  };
  const sentences = await sentencesOf(words, around, KNOWN);
  const readings = sentences.flatMap((sentence) =>
    INTENTS.flatMap((intent) => readingsOf(intent, sentence, known)),
  );
  return { ...decide(readings), namesSomething: sentences.some((sentence) => sentence.find('POLICY|PLACE')) };
}
