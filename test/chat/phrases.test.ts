// Each file in phrases/ holds model-labelled phrases. PHRASES_REPORT=1 prints the counts and the misses.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { judge, outcomeOf, startDemo, type Reading, type Verdict } from '../support/phrases';

const FOLDER = join(__dirname, 'phrases');

const say = ({ command, subject = '', options }: Reading) =>
  `${command} ${subject} ${Object.entries(options)
    .map(([name, value]) => `--${name} ${value}`)
    .join(' ')}`.trim();

test.each(readdirSync(FOLDER).filter((file) => file.endsWith('.json')))(
  '%s: nine in ten phrases reach the right command or a button for it, and none a more drastic one',
  async (file) => {
    const phrases: { phrase: string; right: Reading[] }[] = JSON.parse(
      readFileSync(join(FOLDER, file), 'utf8'),
    );
    const world = await startDemo();
    const results: Record<Verdict, string[]> = { ran: [], button: [], missed: [], drastic: [] };
    for (const { phrase, right } of phrases) {
      const outcome = await outcomeOf(world, phrase);
      const got = outcome.ran ? `ran ${say(outcome.ran)}` : `offered ${outcome.offered.map(say).join(' | ')}`;
      results[judge(world, right, outcome)].push(
        `${phrase}\n    wanted ${right.map(say).join(' | ')}\n    ${got}`,
      );
    }

    if (process.env.PHRASES_REPORT) {
      const counts = Object.entries(results).map(([verdict, { length }]) => `${length} ${verdict}`);
      const faults = (['missed', 'drastic'] as const).flatMap((verdict) =>
        results[verdict].map((each) => `  ${verdict}: ${each}`),
      );
      process.stdout.write(
        [`${file}: ${phrases.length} phrases, ${counts.join(', ')}`, ...faults, ''].join('\n'),
      );
    }
    expect(results.drastic).toEqual([]);
    expect((results.ran.length + results.button.length) / phrases.length).toBeGreaterThanOrEqual(0.9);
  },
  600_000,
);
