import { compare, type Comparison, type Shift } from '../../policy/analysis/compare';
import type { PolicySet } from '../../policy/analysis/space';
import { toExample } from '../../policy/evaluate/request-file';
import { passedOver, strengthsIn, type Reading } from '../../policy/files/read';
import { printable, reportProblems, type Output } from './inspect';

const VERDICTS: Record<Comparison['direction'], string> = {
  same: 'No sign-in is treated differently.',
  tightens: 'This tightens protection, and loosens nothing.',
  loosens: 'This loosens protection.',
  mixed: 'This both loosens and tightens protection.',
  unknown: 'It is not known what this does.',
};

/** More than the bot allows itself, since nothing else needs this process's memory. */
const MOST_NODES = 1_500_000;

export function diff(before: Reading, after: Reading, { json }: { json: boolean }, out: Output): number {
  // A side with no policies at all is the first pull request, or the last.
  const unread = [before, after].filter(
    (side) => (side.policies.length > 0 || side.errors.length > 0) && reportProblems(side, out),
  );
  if (unread.length) return 1;
  if (before.policies.length + after.policies.length === 0) return Number(reportProblems(after, out));

  const setOf = ({ policies, locations }: Reading): PolicySet => ({
    policies: policies.map(({ policy }) => policy),
    locations,
  });
  const names = new Map(
    [before, after].flatMap((side) => [
      ...side.names,
      ...side.locations.map(({ id, name }) => [id, name] as const),
    ]),
  );
  const found = compare(
    setOf(before),
    setOf(after),
    {
      names,
      strengths: [strengthsIn(before), strengthsIn(after)],
      mostNodes: MOST_NODES,
    },
    'all',
  );
  const skipped = [before, after].flatMap(passedOver);
  const unknown = skipped.map(({ source }): Shift => ({
    text: `Not counted, since it was not read: ${source}.`,
    certain: false,
  }));
  const isLooser = found.loosened.some(({ certain }) => certain);
  const direction = skipped.length && !isLooser ? 'unknown' : found.direction;
  const [loosened, tightened] = [[...found.loosened, ...unknown], found.tightened];

  const asJson = ({ example, ...shift }: Shift): object => ({
    ...shift,
    example: example && toExample(example),
  });
  const section = (heading: string, shifts: Shift[]): string[] =>
    shifts.length ? ['', heading, ...shifts.map(({ text }) => `- ${text}`)] : [];
  const lines = [
    VERDICTS[direction],
    ...section(isLooser ? 'Looser:' : 'Not known:', loosened),
    ...section('Tighter:', tightened),
  ];
  out.stdout(
    `${json ? JSON.stringify({ direction, loosened: loosened.map(asJson), tightened: tightened.map(asJson) }, null, 2) : lines.map(printable).join('\n')}\n`,
  );
  return direction === 'same' || direction === 'tightens' ? 0 : 1;
}
