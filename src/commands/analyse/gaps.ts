import { gatherFacts } from '../../insight/facts';
import type { Named } from '../../policy/analysis/people/classes';
import { findGaps, type Facts, type Outcome } from '../../policy/checks';
import { Refusal, UnresolvedName } from '../../runtime/refusal';
import { someOf } from '../../runtime/text/wording';
import { inSlices } from '../../runtime/work';
import { fixButton } from '../../views/fixes';
import { listView } from '../../views/layouts/list';
import { mirrorNotes } from '../../views/mirror-notes';
import { findUser } from '../arguments/find-user';
import type { Call, Command } from '../command';

export const gaps: Command = {
  name: 'gaps',
  help: {
    usage: 'gaps [user or group]',
    summary: 'Who can sign in with a password alone, and what lets them through',
    examples: ['gaps', 'gaps Sales', 'gaps me'],
  },
  role: 'reader',
  subject: 'words',
  options: { user: 'words', group: 'words' },
  pace: 'slow',
  async run(call) {
    const { facts, problems, basis } = await gatherFacts(call);
    const asked = await whom(call, facts);
    const about =
      asked ?? (facts.census && { name: 'everybody', people: facts.census.people, apart: facts.breakGlass });
    const { status, findings } = await (about ? gapsOf(facts, about) : inSlices(findGaps(facts)));
    const titles = {
      fail: 'Who can sign in with a password alone',
      unknown: 'It is not known who can sign in with a password alone',
      pass: about
        ? `${asked ? `No gap for ${asked.name.replace(/^everybody in /, 'anybody in ')}` : 'No gap'}: every sign-in${asked ? '' : " by today's accounts"} is blocked, or needs a second factor or a managed device`
        : 'No gap was found, but memberships are not known yet',
    };
    // Their exclusions are what they are for, so no fix is offered.
    const isBreakGlass = asked?.people.every(({ id }) => facts.breakGlass?.some((each) => each.id === id));
    const { footer, warnings } = mirrorNotes(call.tenant.mirror.latest, call.clock.now());
    return listView({
      title: titles[status],
      subtitle: asked
        ? `Asked about: ${asked.name}.${isBreakGlass ? ' A break-glass account is meant to be excluded.' : ''}`
        : await sayBreakGlass(facts),
      warnings: [...problems, ...warnings],
      rows: findings.map(({ text, fix }) => {
        const [, title = text, cause = ''] = /^(.*? with a password alone\.) (.*)$/s.exec(text) ?? [];
        return { title, details: [cause], buttons: fix && !isBreakGlass ? [fixButton(fix)] : [] };
      }),
      footer: `Only policies that are on count. ${basis} ${footer}`,
    });
  },
};

interface Whom {
  name: string;
  people: readonly Named[];
  apart?: Facts['breakGlass'];
}

function gapsOf(facts: Facts, { name, people, apart = [] }: Whom): Promise<Outcome> {
  const audience = { name, has: ({ isMadeUp }: Named) => !isMadeUp };
  return inSlices(findGaps({ ...facts, census: { people }, breakGlass: apart }, audience));
}

async function sayBreakGlass(facts: Facts): Promise<string> {
  const accounts = facts.breakGlass ?? [];
  if (accounts.length === 0) return '';
  const { status } = await gapsOf(facts, { name: '', people: accounts });
  const names = someOf(
    accounts.map(({ name }) => name),
    4,
  );
  const state = {
    fail: 'a password alone can get in',
    unknown: 'a password alone may get in',
    pass: 'they need more than a password',
  };
  return `The break-glass accounts are set apart (${names}): ${state[status]}.`;
}

/** A name can be a user's or a group's. */
async function whom(call: Call, { census }: Facts): Promise<Whom | undefined> {
  const { input, tenant } = call;
  const [user, group] = [input.one('user') ?? input.subject, input.one('group') ?? input.subject];
  if (!user && !group) return undefined;
  const groups = group && !input.has('user') ? await tenant.names.matching('group', group) : [];
  if (groups.length === 0 && user) {
    const account = await tenant.people.get((await findUser(call, user)).id);
    if (!account) throw new Refusal(`"${user}" is no longer in the directory.`);
    return { name: account.name, people: [account] };
  }
  const [found] = groups;
  if (!found || groups.length > 1)
    throw new UnresolvedName('group', group, found ? 'several' : 'none', groups);
  if (!census)
    throw new Refusal(
      'Memberships are still being read.',
      'Ask about one person, or try again in a few minutes.',
    );
  const members = new Set(await tenant.people.membersOfGroup(found.id, Infinity));
  const people = census.people.filter(({ id }) => members.has(id));
  if (people.length === 0)
    throw new Refusal(`No enabled account was in ${found.name} when memberships were last read.`);
  return { name: `everybody in ${found.name}`, people };
}
