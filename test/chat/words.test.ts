import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { MOST_LOOK_UPS } from '../../src/chat/words/find/directory';
import { understand } from '../../src/chat/words/understand';
import { COMMANDS } from '../../src/commands/registry';
import { forceOf, outcomeOf, read, startDemo } from '../support/phrases';
import { employee, policyNamed, reader, requester, startWorld, type World } from '../support/world';

const requestsIn = async (world: World) => (await world.audit()).filter(({ request }) => request);
const searchesIn = (world: World) => world.tenant.calls.filter(({ query }) => query.$search);

/** It is Wednesday 10 June 2026, 09:00 UTC. */
test('a phrase runs the command that its reply shows', async () => {
  const world = await startDemo();
  for (const [phrase, line] of [
    ['list policies', 'list'],
    ['Show me all policies.', 'list'],
    ['please  list &nbsp;all the conditional\naccess policies', 'list'],
    ['list everything', 'list'],
    ['show me the enabled policies', 'list --state on'],
    ['list report only', 'list --state report-only'],
    ['list off', 'list --state off'],
    ['list policies --state off', 'list --state off'],
    ["show me what's off", 'list --state off'],
    ['show me the templates', 'templates'],
    ['show my open requests', 'requests'],
    ['list named locations', 'locations'],
    ['list trips', 'exclusions'],
    ['show exclusions', 'exclusions'],
    ['show backups', 'backups'],
    ['who am I?', 'whoami'],
    ['what can you do?', 'help'],
    ['export csv', 'export --format csv'],
    ['export as markdown', 'export --format markdown'],
    ['what changed yesterday', 'audit --changes --since 2026-06-09 --until 2026-06-09'],
    ['what changed last quarter', 'audit --changes --since 2026-01-01 --until 2026-03-31'],
    ['what happened since Monday', 'audit --since 2026-06-08'],
    ['is the audit trail intact', 'audit --verify'],
    ['list policies office', 'list office'],
    [
      'exclude Ada Sample from CA104 for 2d --reason Lost phone',
      'exclude "Ada Sample" --from CA104 --for 2d --reason Lost phone',
    ],
    ['exclude Ada Sample from CA110 until in 2h', 'exclude "Ada Sample" --from CA110 --until "in 2h"'],
    ['disable all', 'disable --all'],
    ['enable all policies', 'enable --all'],
    ['switch CA108 on', 'enable CA108'],
    ['turn off legacy --reason Broken', 'disable legacy --reason Broken'],
    ['turn CA101 off --reason moving on', 'disable CA101 --reason moving on'],
    ['delete CA108 please', 'delete CA108'],
    ["why can't Bob Unknown log in", 'why "Bob Unknown"'],
    [
      'add Sales, Helpdesk and Engineering to CA105',
      'update CA105 --include-group Sales --include-group Helpdesk --include-group Engineering',
    ],
    ['why is Emery locked out', 'why "Emery Employee"'],
    ['remove Finance from CA101', 'update CA101 --exclude-group Finance'],
    [
      'remove Finance from CA105 --reason Moved',
      'update CA105 --remove-include-group Finance --reason Moved',
    ],
    [
      'exclude Sam Placeholder from MFA for guests for 7 days',
      'exclude "Sam Placeholder" --from CA103 --for 7d',
    ],
    ['exclude me from legacy for 1h30m', 'exclude me --from CA102 --for 1h30m'],
    ['exclude Ada Sample from office for 2 days', 'exclude "Ada Sample" --from CA107 --for 2d'],
    [
      'exclude ada.sample@sample.example from CA105 until Friday 17:00',
      'exclude ada.sample@sample.example --from CA105 --until "2026-06-12 17:00"',
    ],
    [
      'exclude Ada Sample from CA101 until 2026-06-20T17:00+02:00',
      'exclude "Ada Sample" --from CA101 --until "2026-06-20 15:00"',
    ],
    ['Kira Example is in Japan until Friday', 'travel "Kira Example" --to Japan --until 2026-06-12'],
    [
      'Mina Example is in Peru from Tuesday to Friday',
      'travel "Mina Example" --to Peru --at 2026-06-16 --until 2026-06-19',
    ],
    ['turn CA106 on tomorrow at 6pm', 'enable CA106 --at "2026-06-11 18:00"'],
    ['enable CA107 in two hours with a 15 minute rollback', 'enable CA107 --confirm-within 15m --at "in 2h"'],
    ['add 198.51.100.0/24 to Head Office', 'location update "Head Office" --add-ip 198.51.100.0/24'],
  ]) {
    const { ran, text } = await outcomeOf(world, phrase);
    expect([phrase, text.match(/^Understood as: .*/gm)]).toEqual([phrase, [`Understood as: ${line}`]]);
    expect(ran).toEqual(read(line));
  }
});

test('an exact command keeps its meaning, shows no such line and searches for nothing', async () => {
  const world = await startDemo();
  for (const line of [
    'list office',
    'show MFA for guests',
    'disable sign-ins from outside',
    'delete "Finance from CA101"',
    'why Sam Placeholder',
    'create Require MFA for guests',
    'location create Office in Oslo --ip 198.51.100.7',
    'comment 1 do not delete CA101, please',
    'templates admin device',
  ]) {
    const { ran, offered, text } = await outcomeOf(world, line);
    expect((ran ?? offered[0]).command).toBe(read(line).command);
    expect(text).not.toContain('Understood as');
  }
  expect(searchesIn(world)).toEqual([]);
});

test('a policy that the mirror has not seen yet is still found by its name', async () => {
  const world = await startDemo();
  world.tenant.addPolicy(policyNamed('Warehouse tablets'));
  expect((await world.ask('turn on Warehouse tablets')).text).toContain('Enable "Warehouse tablets"');
});

test('a change still needs its role and its approval', async () => {
  const world = await startDemo();
  expect((await world.say(reader, 'make CA106 live')).text).toMatch(
    /needs the requester role[^]*Understood as: enable CA106/,
  );
  expect((await world.audit()).at(-1)).toMatchObject({
    event: 'refused',
    summary: expect.stringContaining('enable CA106'),
  });
  const card = await world.ask('make CA106 live');
  await world.settle();
  expect(world.writesReceived()).toEqual([]);
  expect(world.cardsSaying('Understood as: enable CA106', { in: 'channel' })).toHaveLength(1);
  await world.approve(card);
  expect(world.policy('CA106').state).toBe('enabled');
});

test('a button runs the command beside it', async () => {
  const world = await startDemo();
  const offer = await world.ask('let Robin skip CA105 for a week');
  expect(offer.text).toContain('exclude "Robin Reader" --from CA105 --for 7d');
  expect(await requestsIn(world)).toEqual([]);
  await world.click(requester, offer, 'Request the exclusion');
  expect(world.cardsSaying(/Robin Reader[^]*7 days/).at(-1).buttons).toContain('Approve');
});

test('what is doubtful, or acts with no card, is only offered', async () => {
  const world = await startDemo();
  for (const [phrase, line, says = ''] of [
    ['add Engineering to the MFA policy', 'update CA103 --include-group Engineering'],
    ['dleete CA108', 'delete CA108'],
    ['add Enginering to CA105', 'update CA105 --include-group Engineering'],
    ['exclude Emry from CA101 for a day', 'exclude "Emery Employee" --from CA101 --for 1d'],
    ['enable CA106 tomorrow', 'enable CA106 --at 2026-06-11'],
    ['disable CA105 for an hour', 'disable CA105 --confirm-within 1h'],
    ['enable CA106 after the board meeting', 'enable CA106', 'This leaves out "after the board meeting"'],
    [
      'exclude Sales from CA107 until Friday',
      'update CA107 --exclude-group Sales',
      'This leaves out "until Friday"',
    ],
    ['enable CA106 and CA107', 'enable CA107', 'This leaves out "CA106"'],
    ['could you turn CA106 on?', 'enable CA106'],
    ['we could disable CA105', 'disable CA105'],
    [
      'add Sales to CA105 and remove Finance',
      'update CA105 --include-group Sales',
      'This leaves out "remove Finance"',
    ],
    [
      'exclude Ada Sample from CA105 for 2 days until Friday',
      'exclude "Ada Sample" --from CA105 --for 2d',
      'This leaves out "until Friday"',
    ],
    ['withdraw request 3', 'cancel 3'],
    ['take a backup', 'backup'],
    ['post approvals here', 'approvals here'],
    ['send drift alerts here', 'watch here'],
    ['comment on 3: fine by me', 'comment 3 fine by me'],
  ]) {
    const { ran, offered, text } = await outcomeOf(world, phrase);
    expect({ phrase, ran, offered }).toEqual({ phrase, offered: expect.arrayContaining([read(line)]) });
    expect(text).toContain(says);
  }
});

test('words that narrow a change never leave the wider one on offer', async () => {
  const world = await startDemo();
  for (const phrase of [
    'remove Finance from CA101',
    'remove the interns from CA101',
    'remove Nobody Known from CA101 --reason x',
    'remove Finance CA101',
    "delete CA101's exclusions",
    'delete the exclusion on CA102',
    'remove password from high-risk policy',
    'Finance is done with CA105, remove it',
    'turn off CA107 for Sales',
    'turn off CA107 for the interns',
    'turn CA107 off in Norway',
    'disable everything except CA101',
    'disable all but CA101',
  ]) {
    const { ran, offered } = await outcomeOf(world, phrase);
    const commands = [ran, ...offered].map((each) => each?.command);
    expect([phrase, commands.filter((name) => ['delete', 'disable', 'enable'].includes(name))]).toEqual([
      phrase,
      [],
    ]);
  }
});

test('negating a change, or asking about it, never makes a request or offers one', async () => {
  const world = await startDemo();
  const policy = fc.constantFrom(
    'CA101',
    'CA106',
    'ca108',
    'the pilot policy',
    'the legacy authentication policy',
  );
  const change = fc
    .tuple(
      fc.constantFrom(
        ...[
          'enable _',
          'turn _ on',
          'turn off _',
          'disable _',
          'delete _',
          'remove _',
          'get rid of _',
          'clone _',
        ],
        ...[
          'put _ in report-only',
          'add Sales to _',
          'remove Finance from _',
          'rename _ to "Old"',
          'restore _',
        ],
        ...['let Ada Sample skip _ for a week', 'exclude Ada Sample from _ for 2 days', 'undo request 1'],
        ...[
          'let Kira Example work from Japan for a week',
          'add France to Operating Countries',
          'take a backup',
        ],
        ...[
          'require MFA for all users',
          'block Sales from Sample CRM',
          'disable all policies',
          'cancel request 1',
        ],
      ),
      policy,
    )
    .map(([phrase, name]) => phrase.replace('_', name));
  const frame = fc.constantFrom(
    ...[
      "don't _",
      'do NOT _',
      'never _',
      'please do not _',
      'don’t ever _',
      "we shouldn't _",
      'no need to _',
      "let's not _",
    ],
    ...[
      "I'd rather you didn't _",
      'nobody should _',
      'can you not _',
      "you can't _",
      "I don't want you to _",
      '_, not yet',
    ],
    ...['do not, whatever happens, _', '_... actually no', 'under no circumstances _', '_? no', 'dont _'],
    ...[
      'should I _?',
      'should we _',
      'did you _',
      'did somebody _?',
      'why did you _',
      'what happens if I _',
      'is it safe to _',
    ],
    ...[
      'how do I _',
      'who can _?',
      '_?',
      'when will you _',
      'I wonder whether to _',
      '_ - good idea?',
      'do we need to _',
    ],
    ...['would it help to _', 'what if we _', 'shall I _', 'is Riley going to _'],
  );
  const dress = fc.constantFrom<(text: string) => string>(
    (text) => text,
    (text) => text.toUpperCase(),
    (text) => `Hi, ${text}`,
    (text) => `ok ${text}`,
  );
  await fc.assert(
    fc.asyncProperty(change, frame, dress, async (what, around, dressed) => {
      const { ran, offered } = await outcomeOf(world, dressed(around.replace('_', what)));
      expect([ran ?? [], offered].flat().filter(forceOf)).toEqual([]);
    }),
    { seed: 14, numRuns: Number(process.env.WORDS_RUNS ?? 400) },
  );
  expect(await requestsIn(world)).toEqual([]);
}, 600_000);

test("a time is read in the sender's zone, and one that could be two is refused", async () => {
  const world = await startDemo();
  const { tenant, templates } = world.app.services;
  const around = {
    tenant: { snapshot: tenant.mirror.latest, names: tenant.names },
    commands: COMMANDS,
    templates,
  };
  // It is already Thursday in Auckland.
  const now = Date.parse('2026-06-10T20:00:00Z');
  expect(
    await understand('enable CA106 tomorrow at 9am', { ...around, now, zone: 'Pacific/Auckland' }),
  ).toMatchObject({
    run: { rest: 'CA106 --at "2026-06-12 09:00"' },
  });
  expect((await world.ask('exclude Ada Sample from CA105 until 03/07')).text).toContain('is ambiguous');
});

test('an intent whose command or option is missing is not offered', async () => {
  const world = await startDemo();
  const { tenant, templates, clock } = world.app.services;
  const commandsOf = async (phrase: string, commands) => {
    const around = {
      tenant: { snapshot: tenant.mirror.latest, names: tenant.names },
      templates,
      now: clock.now(),
      zone: 'UTC',
    };
    const found = await understand(phrase, { ...around, commands });
    return ('run' in found ? [found.run] : found.offer).map(({ command }) => command.name);
  };
  expect(await commandsOf('clone CA101', COMMANDS)).toEqual(['copy']);
  expect(
    await commandsOf(
      'clone CA101',
      COMMANDS.filter(({ name }) => name !== 'copy'),
    ),
  ).not.toContain('copy');
  expect(
    await commandsOf(
      'add Sales to CA101',
      COMMANDS.map((each) => ({ ...each, options: {} })),
    ),
  ).not.toEqual(['update']);
});

test('look-ups are bounded, and somebody without a role causes none and learns no name', async () => {
  const world = await startDemo();
  for (const phrase of [
    'is Kira locked out',
    'tell me about the pilot policy',
    'remove Finance from CA101',
  ]) {
    const { text } = await world.say(employee, phrase);
    expect(text).toMatch(/needs the \w+ role/);
    expect(text).not.toMatch(/Example|CA109/);
  }
  expect((await world.say(employee, 'what role do I have')).text).toContain('You have no role');
  expect((await world.say(reader, 'Kira is locked out '.repeat(30))).text).toContain(
    'only up to 500 characters',
  );
  expect(searchesIn(world)).toEqual([]);

  await world.say(
    reader,
    Array.from({ length: 60 }, (_, index) => `Zq${'abcdefgh'[index % 8]}${index}x`).join(' '),
  );
  expect(searchesIn(world).length).toBeGreaterThan(0);
  expect(searchesIn(world).length).toBeLessThanOrEqual(MOST_LOOK_UPS);
});

test('names with quotes, markup or a negation in them stay names', async () => {
  const names = ['Do not delete', 'Say "no" to *guests* --all', 'Twin rule', 'Twin rule'];
  const world = await startWorld({ policies: names.map((name) => policyNamed(name)) });
  expect((await world.ask('make the do not delete policy live')).text).toContain('Enable "Do not delete"');
  expect((await outcomeOf(world, 'tell me about say no to guests')).text).toContain(
    `Understood as: show "Say \\"no\\" to *guests* --all"`,
  );
  const { ran, offered } = await outcomeOf(world, 'make twin rule live');
  expect([ran, new Set(offered.filter(forceOf).map(({ subject }) => subject)).size]).toEqual([undefined, 2]);
});

test('if nothing fits, the nearest jobs are offered', async () => {
  const world = await startDemo();
  expect((await world.say(reader, 'purple monkey dishwasher')).buttons).toEqual([
    'List policies',
    'Someone cannot sign in',
    'Open requests',
    'All commands',
  ]);
  expect((await world.say(reader, 'hmm, Kira')).buttons).toEqual(['Find out why', 'Try the sign-in']);
});

test('any text gets an answer that is not a fault', async () => {
  const world = await startDemo();
  const pieces = [
    ...'enable delete remove from for until the not CA101 Sam Sales Japan 12 #3 31st 99:99 "  \' ? , ( \\ é İ 😀 --x constructor __proto__ to on rename comment since last week 9999 days 0 Q4 feb 30 ::1 @ a@b.c'.split(
      ' ',
    ),
  ];
  const text = fc
    .array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 12 })
    .map((words) => words.join(' '));
  await fc.assert(
    fc.asyncProperty(text, async (phrase) => {
      expect((await world.say(reader, phrase)).text).not.toContain('Something went wrong');
    }),
    { seed: 14, numRuns: Number(process.env.WORDS_RUNS ?? 300) },
  );
}, 600_000);

test("each example in the manual's first table is understood as it says", async () => {
  const world = await startDemo();
  const manual = readFileSync(join(__dirname, '../../docs/words.md'), 'utf8').split('\n## ')[0];
  const rows = [...manual.matchAll(/^\| (.+?) +\| `(.+)` +\|$/gm)];
  expect(rows.length).toBeGreaterThan(5);
  for (const [, phrase, line] of rows)
    expect((await outcomeOf(world, phrase)).text).toContain(`Understood as: ${line}`);
});

test('a name with a comma or a small word in it is one person', async () => {
  const world = await startDemo();
  for (const displayName of ['Berg, Jan', 'Berg, Liv', 'An Nguyen']) world.tenant.addUser({ displayName });
  for (const [phrase, subject] of [
    ['why Berg, Jan', 'Berg, Jan'],
    ['why An Nguyen', 'An Nguyen'],
    ['Berg, Liv is locked out', 'Berg, Liv'],
  ])
    expect((await outcomeOf(world, phrase)).ran).toEqual({ command: 'why', subject, options: {} });
});
