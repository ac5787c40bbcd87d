// Conversations through botbuilder-testing: the real handler, with no HTTP in between.
import { Dialog } from 'botbuilder-dialogs';
import { DialogTestClient } from 'botbuilder-testing';
import { describeOptions } from '../../src/commands/set-up/options';
import { COMMANDS } from '../../src/commands/registry';
import { textOf, validateCard } from '../support/cards';
import { employee, reader, requester, startWorld } from '../support/world';

/** DialogTestClient drives dialogs, so this one hands every turn to the bot. */
class WholeBot extends Dialog {
  constructor(private readonly bot) {
    super('bot');
  }

  async beginDialog({ context }) {
    await this.bot.run(context);
    return Dialog.EndOfTurn;
  }

  continueDialog(dialogContext) {
    return this.beginDialog(dialogContext);
  }
}

async function chatAs(person) {
  const world = await startWorld();
  const client = new DialogTestClient('msteams', new WholeBot(world.app.bot));
  const from = { id: person.teamsId, name: person.name, aadObjectId: person.id };
  return async (text: string) => {
    const cards = [];
    let reply = await client.sendActivity({ type: 'message', text, from });
    for (; reply; reply = client.getNextReply()) cards.push(reply.attachments[0].content);
    cards.forEach(validateCard);
    return textOf(cards);
  };
}

test('help lists every command that can be typed, and each has usage and examples', async () => {
  const say = await chatAs(employee);
  const overview = (await say('help')).split('\n');
  for (const { name, help } of COMMANDS) {
    expect(overview.some((line) => line.split(' · ')[0] === name)).toBe(Boolean(help));
    if (help) expect(await say(`help ${name}`)).toContain(help.examples[0]);
  }
});

test('help says what every option is for', () => {
  const options = COMMANDS.filter(({ help }) => help).flatMap(describeOptions);
  expect(options.map(({ term }) => term)).toContain('--include-X, --exclude-X');
  expect(options.filter(({ meaning }) => !meaning)).toEqual([]);
});

test('"me" is whoever asks', async () => {
  const world = await startWorld();
  for (const text of ['exclude me --from CA101 --for 1h', 'update CA101 --exclude-user Me'])
    expect((await world.ask(text)).text).toContain('+ Add Riley Requester');
});

test('a typo gets "did you mean"', async () => {
  const say = await chatAs(requester);
  expect(await say('delte')).toContain('Did you mean "delete"?');
  expect(await say('delte CA101')).toMatch(/Which do you mean[^]*delete CA101/);
  expect(await say('show CA1O1')).toMatch(/Did you mean one of these\?\nCA101/);
  expect(await say('help enabel')).toContain('Did you mean "enable"?');
  expect(await say('{"displayName": "P"}')).toContain('put "import" before it');
});

test('someone with no role gets help, whoami and a refusal that names the role', async () => {
  const say = await chatAs(employee);
  expect(await say('whoami')).toContain('You have no role');
  for (const { name, role } of COMMANDS.filter(({ help, role }) => help && role !== 'anyone')) {
    expect(await say(name)).toContain(`needs the ${role} role`);
  }
});

test('a reader is told their role, and may look', async () => {
  const say = await chatAs(reader);
  expect(await say('who am I?')).toContain('Your role: reader');
  expect(await say('Show me all policies')).toContain('11 policies');
  expect(await say('show “block legacy”')).toContain('Exchange ActiveSync');
});

test('a request is made, listed and withdrawn in one conversation', async () => {
  const say = await chatAs(requester);
  expect(await say('please turn off CA101 —reason “Broken&nbsp;tokens”')).toMatch(
    /Waiting for approval[^]*Broken tokens/,
  );
  expect(await say('requests')).toContain('#1 Disable "CA101');
  expect(await say('cancel 1')).toContain('Cancelled');
});
