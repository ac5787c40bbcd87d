// Which object in this tenant each reference in a set of files stands for.
import type { Core } from '../../changes/core';
import { isGraphFault } from '../../graph/transport/graph-fault';
import { referencesIn } from '../../policy/fields/contents';
import { keyOf, type ForeignReference, type Mapping } from '../../policy/files/mapping';
import type { Reference } from '../../policy/names';
import { chunks } from '../../runtime/chunks';
import type { Candidate } from '../../runtime/refusal';
import type { NoteKey } from '../../store/tables/notes';

/** What people have answered on the mapping card, so that nothing is asked twice. */
const ANSWERS: NoteKey<Record<string, string>> = { key: 'import-answers' };

/** An undefined id forgets the answer. */
export async function rememberAnswers(
  { store }: Core,
  answers: readonly [Reference, string | undefined][],
): Promise<void> {
  if (answers.length === 0) return;
  await store.transaction(async ({ notes, counters }) => {
    await counters.next(ANSWERS.key);
    const given = Object.fromEntries(answers.map(([reference, id]) => [keyOf(reference), id]));
    await notes.set<Partial<Record<string, string>>>(ANSWERS, { ...(await notes.get(ANSWERS)), ...given });
  });
}

export interface Question extends ForeignReference {
  /** The objects that share the hinted name, if several do. */
  candidates: Candidate[];
}

/** By the same id, else an earlier answer, else a name that exactly one object has. The rest must be asked. */
export async function mapReferences(
  core: Core,
  references: readonly ForeignReference[],
): Promise<{ mapping: Mapping; questions: Question[] }> {
  const { store, tenant } = core;
  const answers = new Map(Object.entries((await store.notes.get(ANSWERS)) ?? {}));
  // An id that a policy here uses is this tenant's, even if its object has since been deleted.
  const here = new Set(
    tenant.mirror.latest.policies.flatMap(({ policy }) => referencesIn(policy).map(keyOf)),
  );
  for (const kind of new Set(references.map((reference) => reference.kind))) {
    const ids = references
      .filter((each) => each.kind === kind)
      .flatMap((each) => [each.id, answers.get(keyOf(each)) ?? each.id]);
    for (const { id } of await optional(kind, tenant.names.existing(kind, [...new Set(ids)])))
      here.add(keyOf({ kind, id }));
  }

  const mapping = new Map<string, string>();
  const questions: Question[] = [];
  for (const batch of chunks(references, 10)) {
    const matches = await Promise.all(
      batch.map(async ({ kind, id, hint }): Promise<Candidate[]> => {
        const known = [id, answers.get(keyOf({ kind, id }))].find(
          (each) => each && here.has(keyOf({ kind, id: each })),
        );
        if (known) return [{ id: known, name: '' }];
        return hint ? optional(kind, tenant.names.matching(kind, hint)) : [];
      }),
    );
    for (const [index, reference] of batch.entries()) {
      const candidates = matches[index] ?? [];
      if (candidates[0] && candidates.length === 1) mapping.set(keyOf(reference), candidates[0].id);
      else questions.push({ ...reference, candidates: candidates.slice(0, 5) });
    }
  }
  // What most policies depend on is asked first.
  return { mapping, questions: questions.sort((a, b) => b.usedBy - a.usedBy) };
}

/** Terms of use need a permission that the bot need not have. Without it they stay unmapped. */
function optional(kind: Reference['kind'], lookUp: Promise<Candidate[]>): Promise<Candidate[]> {
  return lookUp.catch((error: unknown) => {
    if (kind === 'terms' && isGraphFault(error) && !error.passes) return [];
    throw error;
  });
}
