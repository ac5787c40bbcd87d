import { acceptedKey } from '../../changes/review/recording';
import { gatherFacts } from '../../insight/facts';
import { CHECKS, runChecks } from '../../policy/checks';
import type { About } from '../../policy/checks/check';
import { NothingToDo } from '../../request/refusals';
import type { Acceptance } from '../../request/decision';
import { DAY } from '../../runtime/clock';
import { Refusal } from '../../runtime/refusal';
import { sayDuration } from '../../runtime/text/duration';
import { sayTime } from '../../runtime/text/time';
import { nearest, shorten } from '../../runtime/text/wording';
import { inSlices } from '../../runtime/work';
import { choice, formView, textInput } from '../../views/layouts/form';
import { button, noticeView, type View } from '../../views/view';
import { durationOption, requestChange } from '../arguments/requesting';
import type { Call, Command } from '../command';

const USUAL = 90 * DAY;
const LONGEST = 365 * DAY;

export const accept: Command = {
  name: 'accept',
  help: {
    usage: 'accept <check> --reason R [--for 90d]',
    summary: 'Request that what a check finds now is marked as intended, for a time',
    examples: ['accept managed-device-all-users --reason "Staff use their own laptops" --for 90d'],
  },
  role: 'requester',
  subject: 'words',
  options: { reason: 'words', for: 'words' },
  pace: 'slow',
  run(call) {
    const { input, clock } = call;
    const [check, length] = [findCheck(input.subject), durationOption(call, 'for') ?? USUAL];
    if (length > LONGEST)
      throw new Refusal(`A finding can be accepted for ${sayDuration(LONGEST)} at most.`, 'Shorten --for.');
    if (!input.has('reason')) return acceptForm(call, check);
    return requestChange(call, async () => {
      const acceptance = { ...(await foundBy(call, check)), until: clock.now() + length };
      const heading = 'What is accepted';
      return {
        title: `Accept that this is not met: ${check.title}`,
        steps: [],
        decides: {
          kind: 'acceptance',
          acceptance,
          gist: 'Changes no policy: the finding stays, and is marked as intended',
          outcome: 'Accepted',
          facts: [
            { heading, label: 'Findings', values: acceptance.findings },
            {
              heading,
              label: 'Until',
              values: [`${sayTime(acceptance.until, call.place.zone)}, or until it grows`],
            },
          ],
        },
      };
    });
  },
};

/** It only brings a finding back, so it needs no approval. */
export const stopAccepting: Command = {
  name: 'stop-accepting',
  role: 'requester',
  subject: 'words',
  async run({ input, store, caller, clock }) {
    const { id, title } = findCheck(input.subject);
    await store.transaction(async ({ notes, audit }) => {
      if (!(await notes.remove(acceptedKey(id)))) return;
      const summary = `No longer accepted: ${title}`;
      await audit.add({ at: clock.now(), event: 'configured', actor: caller.actor, policyIds: [], summary });
    });
    return noticeView({
      tone: 'good',
      title: `No longer accepted: ${title}`,
      lines: ['Whatever this check finds counts as a failure again.'],
    });
  },
};

function findCheck(typed: string): About {
  const wanted = typed.toLowerCase();
  const found = CHECKS.find(({ id, title }) => id === wanted || title.toLowerCase() === wanted);
  if (found) return found;
  const [near] = nearest(wanted, CHECKS, ({ id }) => id, 1);
  throw new Refusal(
    typed ? `There is no check called "${shorten(typed, 60)}".` : 'Which check?',
    `${typed && near ? `Did you mean ${near.id}? ` : ''}Send "check", and press Accept on the finding.`,
  );
}

async function foundBy(call: Call, { id, title }: About): Promise<Omit<Acceptance, 'until'>> {
  await call.tenant.mirror.fresh();
  const { facts, problems } = await gatherFacts(call);
  const others = CHECKS.map((check) => check.id).filter((other) => other !== id);
  const [result] = await inSlices(runChecks(facts, others));
  if (result?.status === 'pass')
    throw new NothingToDo(`This check passes: ${title}.`, 'There is nothing to accept.');
  if (!result?.extent || result.extent.kind === 'unsure') {
    throw new Refusal(
      'It is not known yet how far this finding reaches, so it cannot be accepted.',
      problems.join('\n') ||
        'Memberships, locations or preview policies have not been read. Try again in a minute, or send "doctor".',
    );
  }
  return { check: id, findings: result.findings.map(({ text }) => text), extent: result.extent };
}

function acceptForm({ input }: Call, { title }: About): View {
  const lengths = { '30d': '30 days', '90d': '90 days', '180d': '180 days', '365d': 'A year' };
  return formView({
    title: `Accept that this is not met: ${title}`,
    subtitle:
      'It changes no policy, and needs approval. The finding returns when the time is up, or when it grows.',
    inputs: [
      { ...textInput('reason', 'Why it is intended'), required: true },
      ...(input.has('for') ? [] : [{ ...choice('for', 'For', lengths, false), value: '90d' }]),
    ],
    buttons: [button('Request acceptance', 'accept', input.toData())],
  });
}
