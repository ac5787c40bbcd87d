// The commands that choose where the bot posts by itself.
import type { Address } from '../../request/address';
import type { Notice } from '../../request/notice';
import { Refusal } from '../../runtime/refusal';
import type { Records } from '../../store/store';
import type { NoteKey } from '../../store/tables/notes';
import { APPROVALS_ADDRESS, shutOutOf, WATCH_ADDRESS } from '../../store/tables/posts';
import { noticeView, type View } from '../../views/view';
import type { Call, Command } from '../command';

export const approvals: Command = {
  name: 'approvals',
  help: {
    usage: 'approvals here|off',
    summary: 'Also post every approval card in this conversation',
    examples: ['approvals here'],
  },
  role: 'approver',
  subject: 'words',
  run: (call) => choose(call, 'approvals', APPROVALS_ADDRESS, 'Approval cards'),
};

export const watch: Command = {
  name: 'watch',
  help: {
    usage: 'watch here|off',
    summary: 'Report changes made outside the bot in this conversation',
    examples: ['watch here', 'watch off'],
  },
  role: 'approver',
  subject: 'words',
  run: (call) => choose(call, 'watch', WATCH_ADDRESS, 'Reports of changes made outside the bot'),
};

const formerly = ({ key }: NoteKey<Address>): NoteKey<Address> => ({ key: `former ${key}` });

/** The new conversation gets what the last one never did, and every request that still waits for approvers. */
async function catchUp(
  { notes, posts, requests }: Records,
  key: NoteKey<Address>,
  here: Address,
  previous: Address | undefined,
  now: number,
): Promise<void> {
  const last = previous ?? (await notes.get(formerly(key)));
  if (last) await posts.redirect(last, here);
  await notes.remove(shutOutOf(here));
  await posts.wake(now);
  for (const { number, plan } of key === APPROVALS_ADDRESS ? await requests.withStatus(['pending']) : []) {
    const card = { kind: 'request', number, calls: { approversOf: number } } as const;
    if (plan.approvals > 0 && !(await posts.placesWith(card)).includes(here.place))
      await posts.add(here, card, now);
  }
}

async function choose(
  { input, store, place, caller, clock }: Call,
  name: string,
  key: NoteKey<Address>,
  what: string,
): Promise<View> {
  const word = input.subject.toLowerCase();
  const previous = await store.notes.get(key);
  if (word !== 'here' && word !== 'off') {
    const where = previous
      ? previous.place === place.whole.place
        ? 'here'
        : 'in another conversation'
      : 'nowhere yet';
    throw new Refusal(`${what} are posted ${where}.`, `Send "${name} here" or "${name} off" to change that.`);
  }
  const title = `${what} ${word === 'here' ? 'will be posted here' : 'will no longer be posted'}`;
  await store.transaction(async (records) => {
    const { notes, audit, posts } = records;
    const now = clock.now();
    await (word === 'here' ? notes.set(key, place.whole) : notes.remove(key));
    if (word === 'here') await catchUp(records, key, place.whole, previous, now);
    else if (previous) await notes.set(formerly(key), previous);
    await audit.add({
      at: now,
      event: 'configured',
      actor: caller.actor,
      policyIds: [],
      summary: `${name} ${word}, in ${place.whole.place}`,
    });
    // Nobody can quietly take the alerts away from those who read them.
    if (previous && previous.place !== place.whole.place) {
      const notice: Notice = {
        tone: 'warning',
        title: `${what} are no longer posted here`,
        lines: [`${caller.actor.name} changed that.`],
      };
      await posts.add(previous, { kind: 'notice', notice }, now);
    }
  });
  const lines =
    word === 'here' && !place.whole.personal
      ? ['Everyone in this conversation can read them. Only people with the role can act on them.']
      : [];
  return noticeView({ tone: 'good', title, lines });
}
