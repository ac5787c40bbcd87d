import { CHECKS, runChecks, type CheckResult } from '../../policy/checks';
import { passedOver, type Reading } from '../../policy/files/read';
import { Refusal } from '../../runtime/refusal';
import { nearest, shorten } from '../../runtime/text/wording';
import { finish } from '../../runtime/work';
import { factsIn, sayFinding, type Declared } from './findings';
import { printable, reportProblems, type Output } from './inspect';

const SEVERITIES = ['high', 'medium', 'low'];

export function check(
  reading: Reading,
  options: Declared & { json: boolean; failOn?: string; skip: string[] },
  out: Output,
): number {
  const [failOn, skip] = [
    options.failOn?.toLowerCase(),
    options.skip.flatMap((ids) => ids.toLowerCase().split(',')),
  ];
  if (failOn !== undefined && !SEVERITIES.includes(failOn))
    throw new Refusal(`--fail-on cannot be "${shorten(failOn, 40)}".`, 'Give high, medium or low.');
  for (const id of skip.filter((each) => !CHECKS.some((known) => known.id === each))) {
    const [near] = nearest(id, CHECKS, (each) => each.id, 1);
    throw new Refusal(
      `There is no check "${shorten(id, 60)}".`,
      near ? `Did you mean ${near.id}?` : 'The report gives each id.',
    );
  }
  const facts = factsIn(reading, options);
  const isUnread = reportProblems(reading, out);
  const results = [
    ...finish(runChecks(facts, skip)).map((result) => ({ ...result, extent: undefined })),
    ...unreadFiles(reading),
  ];
  out.stdout(
    `${options.json ? JSON.stringify(results, null, 2) : report(results).map(printable).join('\n')}\n`,
  );
  const counts = ({ severity, isAdvice }: CheckResult): boolean =>
    failOn === undefined ? !isAdvice : SEVERITIES.indexOf(severity) <= SEVERITIES.indexOf(failOn);
  return isUnread || results.some((result) => result.status === 'fail' && counts(result)) ? 1 : 0;
}

/** In the shape of a check, so that a pipeline that reads only the results sees it too. */
function unreadFiles(reading: Reading): CheckResult[] {
  const findings = passedOver(reading).map(({ message }) => ({ text: message }));
  const about = {
    id: 'files-read',
    title: 'Every file that holds policies was read',
    severity: 'medium',
    why: 'The other results leave out the policies in these files.',
  } as const;
  return findings.length ? [{ ...about, status: 'unknown', findings }] : [];
}

function report(results: readonly CheckResult[]): string[] {
  const total = (status: string): number => results.filter((result) => result.status === status).length;
  return [
    ...results.flatMap(({ id, status, title, why, findings }) => [
      `${status.toUpperCase().padEnd(8)} ${id}: ${title}`,
      ...(status === 'fail' ? [`         ${why}`] : []),
      ...findings.map((finding) => `         - ${sayFinding(finding)}`),
    ]),
    '',
    `${total('fail')} failed, ${total('unknown')} unknown, ${total('pass')} passed.`,
  ];
}
