// --patch, for what has no option of its own.
import { referencesAdded, unknownSettings } from '../../policy/fields/contents';
import { KNOWN_PATHS } from '../../policy/fields/table';
import { parseJson } from '../../policy/files/parse-json';
import { isObject, type JsonObject } from '../../policy/json';
import { NOUNS } from '../../policy/names';
import type { Policy } from '../../policy/policy';
import { SHAPE } from '../../policy/rules/form';
import { Refusal, UnresolvedName } from '../../runtime/refusal';
import { nearest } from '../../runtime/text/wording';
import type { Call } from '../command';

export function patchOf(text: string | undefined): JsonObject {
  const patch = text === undefined ? {} : parseJson(text, '--patch');
  if (isObject(patch)) return patch;
  throw new Refusal('--patch must be a JSON object.', 'For example: --patch {"sessionControls": null}');
}

export function warningsAboutPatch(patch: JsonObject): string[] {
  const ignored = Object.keys(patch).filter((key) => /^(id|templateId|\w+DateTime)$/i.test(key));
  return ignored.length ? [`Read-only fields in --patch were left out: ${ignored.join(', ')}.`] : [];
}

/** A patch is held to the same standard as a selector: no misspelt setting, and no id that names nothing. */
export async function checkPatched(
  { input, tenant }: Call,
  changes: readonly { before: Policy; after: Policy }[],
): Promise<void> {
  if (!input.has('patch')) return;
  for (const { before, after } of changes) {
    const had = new Set(unknownSettings(before).map(([path]) => path));
    const path = unknownSettings(after).find(([each]) => !had.has(each))?.[0];
    if (path === undefined) continue;
    const [near] = nearest(path, [...KNOWN_PATHS], (known) => known, 1);
    throw new Refusal(
      `--patch sets "${path}", which is not a setting of a policy.`,
      near ? `Did you mean "${near}"?` : 'Send "show" with --json to see the settings.',
    );
  }
  // A policy of the wrong shape gets a better message from validation.
  const added = changes
    .filter(({ after }) => !SHAPE.test(after))
    .flatMap(({ before, after }) => referencesAdded(before, after));
  // No app can list terms of use, so the card says that those are unchecked.
  for (const kind of new Set(added.map((reference) => reference.kind).filter((each) => each !== 'terms'))) {
    const ids = [...new Set(added.filter((reference) => reference.kind === kind).map(({ id }) => id))];
    const found = new Set((await tenant.names.existing(kind, ids)).map(({ id }) => id));
    const missing = ids.find((id) => !found.has(id));
    if (missing) throw new UnresolvedName(`${NOUNS[kind]} id`, missing, 'none', []);
  }
}
