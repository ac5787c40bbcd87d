// Keeping a change, so that it is not rolled back.
import { authorsOf, rulesOf } from '../../request/approval';
import { grantOf, type Lease } from '../../request/lease';
import { isInDoubt } from '../../request/outcome';
import {
  headOf,
  loosens,
  objectFor,
  requestsIn,
  sayRequests,
  wholeOf,
  type Probation,
} from '../../request/probation';
import { hasRunItsCourse, stepsOf } from '../../request/progress';
import type { Actor, ApprovalRules, ChangeRequest } from '../../request/request';
import { Refusal } from '../../runtime/refusal';
import { sayTime } from '../../runtime/text/time';
import { Records } from '../../store/store';
import { Ledger } from '../ledger';
import { Overtaken } from '../refusals';
import { saveLease } from './leases';
import { keepProbation, noteKept } from './probations';

export const FRESH_SIGN_IN =
  'Try a fresh sign-in in a private browser window first: an open Teams session proves nothing.';

export interface Unkept {
  /** The open probation that the request is in. */
  probation?: Probation;
  /** The open lease that ends sooner unless the request is kept. */
  lease?: Lease;
  deadline: number;
}

export async function unkeptOf(
  records: Records,
  { number, plan }: ChangeRequest,
): Promise<Unkept | undefined> {
  if (plan.confirmWithin === undefined) return undefined;
  const found = await records.probations.of(number);
  const probation = found?.ending ? undefined : found;
  const lease = (plan.exclusion ? await records.leases.open() : []).find(
    (each) => grantOf(each, number)?.keepBy,
  );
  const deadline = Math.min(
    probation?.deadline ?? Infinity,
    (lease && grantOf(lease, number)?.keepBy) ?? Infinity,
  );
  return deadline === Infinity ? undefined : { probation, lease, deadline };
}

/** Once the request has been written, or is held up, people are told that it rolls back. */
export async function askToKeep(ledger: Ledger): Promise<void> {
  const { request, records } = ledger;
  const { number, digest, plan, progress } = request;
  const unkept = !progress.announced && hasRunItsCourse(request) && (await unkeptOf(records, request));
  if (!unkept) return;
  progress.announced = true;
  const when = sayTime(unkept.deadline, plan.zone);
  const earlier = unkept.probation ? requestsIn(unkept.probation).filter((each) => each !== number) : [];
  await ledger.audit(
    'scheduled',
    `Roll back: ${plan.title}, at ${when}, under the approval of request #${number}`,
    { request: unkept.probation?.number },
  );
  await ledger.tellEveryone({
    tone: 'warning',
    title: `Request #${number} rolls back unless an approver keeps it`,
    lines: [
      plan.title,
      earlier.length ? `It is rolled back or kept together with ${sayRequests(earlier)}.` : '',
      `The deadline is ${when}.`,
      FRESH_SIGN_IN,
    ],
    offers: [{ title: 'Keep', command: 'keep', data: { request: number, digest } }],
  });
}

export async function keepIn(ledger: Ledger, by: Actor, rules: ApprovalRules): Promise<void> {
  const { request, records, now } = ledger;
  const { number } = request;
  const { probation, lease, deadline } = (await unkeptOf(records, request)) ?? {};
  if (deadline === undefined) throw new Overtaken(number, await whyNothingToKeep(records, request));
  const head = probation ? headOf(probation) : number;
  if (head !== number)
    throw new Overtaken(
      head,
      `Request #${head} has joined request #${number}, so they are kept together, on this card.`,
    );

  const authors = [...authorsOf(request), ...(probation?.changes.flatMap((change) => change.authors) ?? [])];
  const isLooser = lease !== undefined || (probation && loosens(wholeOf(probation)));
  if (isLooser && authors.some(({ id }) => id === by.id) && !rulesOf(request, rules).selfApproval)
    throw new Refusal(
      'You cannot keep your own change, as it loosens protection.',
      'Another approver has to.',
    );
  const applying = await records.requests.withStatus(['applying']);
  // A rollback that Graph goes on refusing must not be the only way out.
  const isStuck = applying.some(
    (run) => run.progress.alertedAt && probation?.objects.some((object) => object.run === run.number),
  );
  if (now >= deadline && !isStuck) throw new Overtaken(number, TOO_LATE);
  const busy = hasRunItsCourse(request)
    ? applying.find(
        (other) =>
          other.number !== number &&
          stepsOf(other).some(
            ({ step, outcome }) => probation && objectFor(probation, step) && isInDoubt(outcome, now),
          ),
      )
    : request;
  if (busy)
    throw new Overtaken(number, `Request #${busy.number} is being written. Try again when it has finished.`);

  if (lease)
    await saveLease(ledger, {
      ...lease,
      grants: lease.grants.map((grant) =>
        grant.request === number ? { ...grant, keepBy: undefined, keptBy: by } : grant,
      ),
    });
  await (probation ? keepProbation(ledger, probation, by) : noteKept(ledger, [number], { actor: by }));
}

const TOO_LATE = 'It is too late to keep this change: its time ran out.';

async function whyNothingToKeep(records: Records, { number }: ChangeRequest): Promise<string> {
  if ((await records.probations.of(number))?.ending?.how === 'kept') return 'It has been kept already.';
  const runs = await records.requests.endsOf(number);
  return runs.some(({ plan }) => plan.ends?.kind === 'rollback')
    ? TOO_LATE
    : `Request #${number} has no rollback to call off.`;
}
