// The people who go without a protection, as a few findings.
import { groupBy } from '../../../runtime/group-by';
import { filterOf, mapOf, type Work } from '../../../runtime/work';
import { gapsIn, type Gap, type Question } from '../../analysis/gaps';
import type { Named } from '../../analysis/people/classes';
import { forEachIn, type Cohort } from '../../analysis/people/cohorts';
import { toExample } from '../../evaluate/request-file';
import type { Facts, Finding } from '../check';
import { lets, type Protection } from './protection';
import { remedyFor } from './remedy';
import { sayWho } from './whom';

interface Subject {
  facts: Facts;
  question: Question;
  protection: Protection;
  /** How many people were asked about. */
  everybody: number;
}

type Explained = Finding & { gap: Gap };

const MORE = { text: 'There are more such gaps. They show once these are closed.' };

export function* report(
  subject: Subject,
  cohorts: readonly Cohort[],
): Work<{ isCertain: boolean; findings: Finding[] }> {
  const { question } = subject;
  const [sure, unsure] = [true, false].map((isCertain) =>
    cohorts.filter(({ telling }) => telling.isCertain === isCertain),
  ) as [Cohort[], Cohort[]];
  const { gaps, more } = yield* gapsIn(question, sure.length ? sure : unsure);
  const isCertain = gaps.some(({ dependsOn }) => !dependsOn);
  const single = isCertain && (gaps.length > 1 || more) ? yield* asOne(subject, gaps, more, sure) : undefined;
  const findings = yield* findingsOf(subject, single ? [single] : yield* explained(subject, gaps));

  // Without this, whoever is not named would seem to be protected.
  const doubted = isCertain ? (yield* gapsIn(question, unsure, 1)).gaps : [];
  findings.push(...(yield* findingsOf(subject, yield* explained(subject, doubted))));
  const untold = unsure.reduce((sum, { size }) => sum + size, 0) - (doubted[0]?.people.length ?? 0);
  if ((more && !single) || (isCertain && untold > 0)) findings.push(MORE);
  return { isCertain, findings };
}

/** Where no policy is aimed at a protection, the gaps differ only in what policies with other aims happen to stop. */
function* asOne(
  { facts, question, protection }: Subject,
  gaps: readonly Gap[],
  more: boolean,
  cohorts: readonly Cohort[],
): Work<Explained | undefined> {
  const { enforced, safeguard, scope, isAimed } = question;
  const lead = gaps.find(({ dependsOn }) => !dependsOn);
  if (!lead || protection.inDetail) return undefined;
  const aimed = yield* filterOf(yield* enforced.reachWithin(safeguard, scope), ({ policy }) =>
    isAimed(policy),
  );
  if (aimed.length) return undefined;
  const people: Named[] = [];
  yield* forEachIn(cohorts, (person) => people.push(person));
  const how = !more && gaps.every((each) => each.how === lead.how) ? lead.how : '';
  const gap = { ...lead, people, how, whole: scope, exclusion: undefined };
  const cause = 'No policy that is on is aimed at that, and others stop only some of it.';
  return { gap, ...(yield* remedyFor(gap, facts, question, protection.template, cause)) };
}

function* explained({ facts, question, protection }: Subject, gaps: readonly Gap[]): Work<Explained[]> {
  const all: Explained[] = [];
  for (const gap of gaps) {
    const cause = gap.dependsOn
      ? { text: ` It depends on ${gap.dependsOn}.` }
      : yield* remedyFor(gap, facts, question, protection.template);
    all.push({ gap, ...cause });
  }
  return all;
}

/** Gaps that differ only in what goes without saying are one finding. */
function* findingsOf({ protection, everybody }: Subject, gaps: readonly Explained[]): Work<Finding[]> {
  const alike = groupBy(gaps, ({ gap, text, fix }) => JSON.stringify([gap.how, text, fix]));
  const told = yield* mapOf(alike.values(), ([{ gap, text, fix }, ...others]): Finding => {
    const people = others.length
      ? [...new Set(gap.people.concat(...others.map((each) => each.gap.people)))]
      : gap.people;
    const who = sayWho(people, people.length === everybody ? protection.people.name : undefined);
    const real = people.filter(({ isMadeUp }) => !isMadeUp).length;
    return {
      text: `${who} ${gap.dependsOn ? 'may be able to' : 'can'} ${lets(protection, gap.how)}.${text}`,
      fix,
      ...(real > 0 && { people: real }),
      example: toExample(gap.example),
    };
  });
  return told.sort((a, b) => (b.people ?? 0) - (a.people ?? 0));
}
