// Keeping a change, so that it is not rolled back.
import { Refusal } from '../../runtime/refusal';
import { sayTime } from '../../runtime/text/time';
import { grantOf, type Grant } from '../lease/lease';
import type { Ledger } from '../ledger';
import { opening } from '../notice';
import { Overtaken } from '../refusals';
import type { Actor, ApprovalRules, ChangeRequest } from '../request';
import { authorsOf, rulesOf } from '../review/approval';
import { isInDoubt } from '../steps/outcome';
import { hasRunItsCourse, stepsOf } from '../steps/progress';
import { headOf, mayLoosen, objectFor, requestsIn, sayRequests, type Probation } from './probation';

export const FRESH_SIGN_IN =
  'Try a fresh sign-in in a private browser window first: an open Teams session proves nothing.';
const TOO_LATE = 'It is too late to keep this change: its time ran out.';

/** What ends, and when, unless the ledger's request is kept. A temporary exclusion has a grant, and no baseline. */
function unkept(ledger: Ledger): { probation?: Probation; grants: Grant[]; deadline: number } | undefined {
  const probation = ledger.probation?.ending ? undefined : ledger.probation;
  const grants = ledger.leases
    .flatMap((lease) => grantOf(lease, ledger.request.number) ?? [])
    .filter(({ keepBy }) => keepBy);
  const deadline = Math.min(
    probation?.deadline ?? Infinity,
    ...grants.map(({ keepBy = Infinity }) => keepBy),
  );
  return deadline === Infinity ? undefined : { probation, grants, deadline };
}

/** Once the request has been written, or is held up, people are told that it rolls back. */
export function askToKeep(ledger: Ledger): void {
  const { number, digest, plan, progress } = ledger.request;
  const { probation, deadline } = unkept(ledger) ?? {};
  if (deadline === undefined || deadline === progress.announced || deadline <= ledger.now) return;
  if (!hasRunItsCourse(ledger.request, ledger.now)) return;
  progress.announced = deadline;
  const when = sayTime(deadline, plan.zone);
  const others = probation ? requestsIn(probation).filter((each) => each !== number) : [];
  const summary = `Roll back: ${plan.title}, at ${when}, under the approval of request #${number}`;
  ledger.audit('scheduled', summary, { request: probation?.number });
  const together = others.length ? [`It is rolled back or kept together with ${sayRequests(others)}.`] : [];
  ledger.tell('everyone', {
    tone: 'warning',
    title: `Request #${number} rolls back unless an approver keeps it`,
    lines: [plan.title, ...together, `The deadline is ${when}.`, FRESH_SIGN_IN],
    offers: [{ title: 'Keep', command: 'keep', data: { request: number, digest } }],
    about: { request: number, while: 'canKeep' },
  });
}

/** An approver's click on Keep. `applying` are the requests that are being written. */
export function keepBy(
  ledger: Ledger,
  by: Actor,
  rules: ApprovalRules,
  applying: readonly ChangeRequest[],
): void {
  const { request, now } = ledger;
  const { number } = request;
  const { probation, grants = [], deadline } = unkept(ledger) ?? {};
  if (deadline === undefined) {
    if (ledger.probation?.ending?.how === 'kept') throw new Overtaken(number, 'It has been kept already.');
    throw new Overtaken(
      number,
      ledger.probation?.fired ? TOO_LATE : `Request #${number} has no rollback to call off.`,
    );
  }
  const head = probation ? headOf(probation) : number;
  if (head !== number)
    throw new Overtaken(
      head,
      `Request #${head} has joined request #${number}, so they are kept together, on this card.`,
    );

  const authors = [...authorsOf(request), ...(probation?.changes.flatMap((change) => change.authors) ?? [])];
  const isLooser = grants.length > 0 || (probation && mayLoosen(probation));
  const isOwn = isLooser && authors.some(({ id }) => id === by.id);
  if (isOwn && !rulesOf(request, rules).selfApproval)
    throw new Refusal(
      'You cannot keep your own change, as it loosens protection.',
      'Another approver has to.',
    );
  // A rollback that Graph goes on refusing must not be the only way out.
  const isStuck = applying.some(
    (run) => run.progress.alertedAt && probation?.objects.some((object) => object.run === run.number),
  );
  if (now >= deadline && !isStuck) throw new Overtaken(number, TOO_LATE);
  const isWriting = (other: ChangeRequest): boolean =>
    stepsOf(other).some(
      ({ step, outcome }) => probation && objectFor(probation, step) && isInDoubt(outcome, now),
    );
  const busy = hasRunItsCourse(request, now) ? applying.find(isWriting) : request;
  if (busy)
    throw new Overtaken(number, `Request #${busy.number} is being written. Try again when it has finished.`);

  for (const grant of grants) Object.assign(grant, { keepBy: undefined, keptBy: by });
  keepProbation(
    ledger,
    probation,
    by,
    isOwn ? '. Kept by its own author, as ALLOW_SELF_APPROVAL permits' : '',
  );
}

/** With nobody given, the ledger's request keeps it. */
export function keepProbation(
  ledger: Ledger,
  probation: Probation | undefined,
  by?: Actor,
  remark = '',
): void {
  const { number } = ledger.request;
  const requests = probation ? requestsIn(probation) : [number];
  const hasBegun = probation?.fired ?? probation?.resumed;
  const what = hasBegun
    ? `What was not yet rolled back of ${sayRequests(requests)} was`
    : `${sayRequests(requests, 'Request')} ${requests.length > 1 ? 'were' : 'was'}`;
  const title = `${what} kept by ${by?.name ?? `request #${number}`}`;
  ledger.audit('cancelled', `${title}${hasBegun ? '' : ', so there is no rollback'}${remark}`, {
    actor: by,
    request: probation?.number,
    policyIds: probation?.objects.map(({ id }) => id),
  });
  ledger.tell('everyone', { tone: 'good', title, offers: opening(requests.at(-1) ?? number) });
  if (probation)
    Object.assign(probation, { objects: [], ending: { how: 'kept', by, request: by ? undefined : number } });
}
