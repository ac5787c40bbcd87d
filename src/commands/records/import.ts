import { randomUUID } from 'node:crypto';
import { HOW_TO_ADD_TERMS, TERMS_UNREADABLE } from '../../graph/directory/terms';
import type { Snapshot } from '../../graph/mirror/snapshot';
import { definitionOf } from '../../insight/import/locations';
import { mapReferences, rememberAnswers, type Question } from '../../insight/import/mapping';
import { proposeImport, type Shipment } from '../../insight/import/plan';
import { shipmentOf } from '../../insight/import/shipment';
import { foreignReferences, type ForeignReference } from '../../policy/files/mapping';
import { readPolicyFiles } from '../../policy/files/read';
import { NOUNS, type Reference } from '../../policy/names';
import { HOUR } from '../../runtime/clock';
import { Refusal } from '../../runtime/refusal';
import { count, shorten } from '../../runtime/text/wording';
import type { NoteKey } from '../../store/tables/notes';
import { formView, picker } from '../../views/layouts/form';
import { button, type View } from '../../views/view';
import { REQUEST_OPTIONS, requestChange, termsOf } from '../arguments/requesting';
import { straightenJson } from '../arguments/tidy';
import type { Call, Command } from '../command';

const QUESTIONS_A_CARD = 10;
const DRAFT_LIFETIME = 24 * HOUR;
const ANSWERS = Array.from({ length: QUESTIONS_A_CARD }, (_, index) => `answer-${index}`);

/** The files of one import, kept while its questions are answered. */
interface Draft {
  owner: string;
  shipment: Shipment;
  questions: Question[];
}

const draftKey = (id: string): NoteKey<Draft> => ({ key: `import ${id}` });

export const importCommand: Command = {
  name: 'import',
  help: {
    usage: 'import [--remap] [JSON]',
    summary:
      'Request policies from JSON, YAML, Microsoft365DSC or Terraform files; new ones arrive in report-only',
    examples: [
      'import (with files or a zip attached, in personal chat)',
      'import --reason "Baseline" {"displayName": …}',
    ],
  },
  role: 'requester',
  subject: 'raw',
  options: { remap: 'flag', ...REQUEST_OPTIONS },
  pace: 'slow',
  async run(call) {
    const { input, store, tenant, caller, clock } = call;
    termsOf(call);
    const shipment = await read(call);
    await freshFor(call, shipment);
    const references = referencesOf(shipment);
    if (input.has('remap'))
      await rememberAnswers(
        call,
        references.map((reference) => [reference, undefined]),
      );
    const { mapping, questions: unmatched } = await mapReferences(call, references);
    // A location that the files define, and that has no namesake here, is created.
    const questions = unmatched.filter(
      (each) => each.candidates.length > 0 || !definitionOf(each, shipment.locations),
    );

    const id = randomUUID();
    const draft = { owner: caller.actor.id, shipment, questions };
    await store.notes.set(draftKey(id), draft, clock.now() + DRAFT_LIFETIME);
    continueFrom(call, id);
    if (questions.length) return questionCard(call, draft, 0);
    return requestChange(call, () => Promise.resolve(proposeImport(shipment, mapping, tenant.mirror.latest)));
  },
};

/** The buttons of the mapping card. With `next`, more questions follow. */
export const importMapped: Command = {
  name: 'import-mapped',
  role: 'requester',
  options: {
    draft: 'word',
    first: 'word',
    next: 'flag',
    ...Object.fromEntries(ANSWERS.map((name) => [name, 'word'])),
    ...REQUEST_OPTIONS,
  },
  pace: 'slow',
  async run(call) {
    const { input, store, tenant, caller, clock } = call;
    const id = input.one('draft') ?? '';
    const draft = await store.notes.get(draftKey(id), clock.now());
    if (!draft)
      throw new Refusal(
        'This import has expired, or its card was altered.',
        'Send the files again. Your answers are remembered.',
      );
    if (draft.owner !== caller.actor.id)
      throw new Refusal("This is somebody else's import.", 'Send your own files with "import".');

    const offset = (input.number('first', 1e6) ?? 1) - 1;
    const answers: [Reference, string][] = [];
    for (const [index, question] of draft.questions.slice(offset, offset + QUESTIONS_A_CARD).entries()) {
      const typed = input.one(`answer-${index}`);
      if (typed) answers.push([question, (await tenant.names.resolve(question.kind, typed)).id]);
    }
    await rememberAnswers(call, answers);
    continueFrom(call, id);
    if (input.has('next')) return questionCard(call, draft, offset + QUESTIONS_A_CARD);
    return requestChange(call, async () => {
      const snapshot = await freshFor(call, draft.shipment);
      return proposeImport(
        draft.shipment,
        (await mapReferences(call, referencesOf(draft.shipment))).mapping,
        snapshot,
      );
    });
  },
};

function freshFor({ tenant: { mirror } }: Call, { locations }: Shipment): Promise<Snapshot> {
  return locations.length ? mirror.freshWithLocations() : mirror.fresh();
}

function referencesOf({ policies, names }: Shipment): ForeignReference[] {
  return foreignReferences(
    policies.map(({ policy }) => policy),
    new Map(names),
  );
}

/** From here on, buttons refer to the stored files and carry the request's options along. */
function continueFrom(call: Call, draft: string): void {
  const terms = Object.entries(call.input.toData()).filter(([name]) => name in REQUEST_OPTIONS);
  call.again = { command: importMapped.name, data: { ...Object.fromEntries(terms), draft } };
}

async function read({ input, place }: Call): Promise<Shipment> {
  const text = straightenJson(
    input.subject.replace(/^(these |this |the )?(polic(y|ies)|files?)\b:?\s*/i, '').replace(/^`|`$/g, ''),
  );
  const pasted = text ? [{ name: 'The pasted text', bytes: Buffer.from(text), named: true }] : [];
  const files = [...(await place.attachments()), ...pasted];
  if (files.length === 0) {
    throw new Refusal(
      'There is nothing to import.',
      'Attach JSON, YAML or Microsoft365DSC files, or a zip, in a personal chat with me, or paste the JSON after "import".',
    );
  }
  const shipment = shipmentOf(readPolicyFiles(files));
  if (shipment.policies.length || (shipment.locations.length && shipment.errors.length === 0))
    return shipment;
  throw new Refusal(
    'No Conditional Access policy could be read.',
    shipment.errors.map(({ message }) => message).join('\n') || 'Attach the policy files too.',
  );
}

function questionCard({ again }: Call, { shipment, questions }: Draft, offset: number): View {
  const asked = questions.slice(offset, offset + QUESTIONS_A_CARD);
  const rest = questions.length - offset - asked.length;
  const data = { ...again.data, first: offset + 1 };
  return formView({
    title: `Import of ${count(shipment.policies.length, 'policy', 'policies')}: what do these stand for here?`,
    subtitle: `${count(questions.length, 'object')} in the files could not be matched. Each is asked once, and your answer is remembered. A policy that needs one you leave empty is left out.`,
    warnings: asked.some(({ kind }) => kind === 'terms') ? [`${TERMS_UNREADABLE} ${HOW_TO_ADD_TERMS}`] : [],
    inputs: asked.map(({ kind, id, hint, excluded, usedBy, firstUsedBy, candidates }, index) => ({
      ...picker(`answer-${index}`, `The ${NOUNS[kind]} in this tenant`, kind, false),
      caption: `${shorten(hint ?? id, 200)}: ${excluded ? 'excluded' : 'used'} in ${count(usedBy, 'policy', 'policies')}${usedBy > 1 ? ', such as' : ','} "${shorten(firstUsedBy, 120)}"${candidates.length ? '. Several have this name' : ''}`,
      choices: candidates.map((each) => ({
        title: shorten(`${each.name} (${each.detail ?? each.id})`, 120),
        value: each.id,
      })),
    })),
    buttons: [
      ...(rest > 0 ? [button(`Next (${rest} more)`, again.command, { ...data, next: true })] : []),
      button(rest > 0 ? 'Skip the rest and continue' : 'Continue', again.command, data),
    ],
  });
}
