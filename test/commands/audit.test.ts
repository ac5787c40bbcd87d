import { reject } from '../../src/changes/review/decisions';
import { DAY, HOUR, MINUTE } from '../../src/runtime/clock';
import { createDatabase, type Database } from '../store/database';
import {
  approver,
  employee,
  helpdesk,
  policyNamed,
  reader,
  requester,
  SAMPLE,
  startWorld,
  type World,
} from '../support/world';

const HEAD = /\d+-[\da-f]{64}/;

/** Accepts the file that is on offer, and returns its rows by column. */
async function accepted(world: World): Promise<Record<string, string>[]> {
  const offer = world.chat.messages({ person: reader }).findLast(({ attachments }) => attachments[0]?.name);
  await world.chat.answerConsent(reader, offer, true);
  await world.app.bot.background.drained();
  const rows: string[][] = [[]];
  const text = world.chat.uploads.at(-1).bytes.toString().slice(1);
  for (const [, quoted, plain, end] of text.matchAll(/(?:"((?:[^"]|"")*)"|([^,\r]*))(,|\r\n)/g)) {
    rows.at(-1).push(quoted?.replaceAll('""', '"') ?? plain);
    if (end !== ',') rows.push([]);
  }
  const [header, ...body] = rows.slice(0, -1);
  return body.map((cells) => Object.fromEntries(header.map((name, index) => [name, cells[index]])));
}

async function changes(world: World, options = '') {
  await world.say(reader, `audit --changes --csv ${options}`);
  return accepted(world);
}

const outcomes = (rows: Record<string, string>[]) => rows.map((row) => `${row.Request} ${row.Outcome}`);

describe('a period', () => {
  test("is read in the person's zone and includes its last day, and the CSV keeps its columns", async () => {
    const world = await startWorld();
    const times = [
      '2026-02-28T22:59:59.999Z',
      '2026-02-28T23:00:00.000Z',
      '2026-03-31T21:59:59.999Z',
      '2026-03-31T22:00:00.000Z',
    ];
    for (const summary of times)
      await world.store.audit.add({
        at: Date.parse(summary),
        event: 'configured',
        actor: reader,
        policyIds: [],
        summary,
      });
    const say = (text: string) => world.say(reader, text, { timezone: 'Europe/Oslo' });
    expect((await say('audit --since 1 March --until 31 March --csv')).text).toContain(
      '2 audit rows in the period from 1 Mar 2026 to 31 Mar 2026',
    );
    const rows = await accepted(world);
    expect(rows.map(({ Time }) => Time)).toEqual([times[2], times[1]]);
    expect(Object.keys(rows[0]).join()).toBe('Time,Event,Request,Person,Person id,Policy ids,Summary');
    expect((await say('audit --until February')).text).toMatch(/from the start to 28 Feb 2026[^]*22:59:59/);
    expect((await say('audit --until 2026-03-31 --days 1 --csv')).text).toContain(
      '1 audit row in the day of 31 Mar',
    );
    expect((await say('audit --since Q2 --until Q2')).text).toContain('from 1 Apr 2026 to now');
  });

  test('that cannot be is refused with its cause', async () => {
    const world = await startWorld();
    for (const [options, cause] of [
      ['--since soon', '--since: "soon" is not a date'],
      ['--until 3/4/2026', '--until: "3/4/2026" is ambiguous'],
      ['--since 2027-01-01', 'still to come'],
      ['--since 2026-05-02 --until 2026-04-30', 'before it starts'],
      ['--since May --days 3', 'Give only one'],
      ['--verify --since May', 'takes no --since'],
      ['CA101 --verify', 'takes no policy'],
      ['--verify --head 12-abc', 'is not a head'],
    ])
      expect((await world.say(reader, `audit ${options}`)).text).toContain(cause);
  });
});

describe('changes', () => {
  test('a change is one row, and typing mistakes, previews and look-ups are none', async () => {
    const world = await startWorld();
    await world.ask('disable CA9999');
    await world.ask('copy CA101');
    await world.ask('cancel 1');
    await world.exported();
    const askedAt = world.clock.now();
    await world.change('update CA104 --exclude-group Sales --state report-only --reason "Ticket 42"');
    const [row, ...others] = await changes(world);
    expect(others).toEqual([]);
    expect(row).toMatchObject({
      Request: '2',
      Outcome: 'Applied',
      'Object type': 'policy',
      'Object id': world.policy('CA104').id,
      Before: 'State: On\nExcluded groups: Emergency Access',
      After: 'State: Report-only\nExcluded groups: Emergency Access; Sales',
      Difference: 'State: On → Report-only\nExcluded groups: add Sales',
      'Asked by': requester.name,
      'Asked by id': requester.id,
      Why: 'Ticket 42',
      'Approved by': approver.name,
      'Approved by id': approver.id,
    });
    const times = [
      askedAt,
      ...['Asked at', 'Approved at', 'Written at', 'Time'].map((name) => Date.parse(row[name])),
    ];
    expect(times).toEqual(times.toSorted((a, b) => a - b).filter(Number.isFinite));
    expect((await world.ask('audit --changes', reader)).text).toMatch(
      /#2 [^]*On → Report-only[^]*Why: Ticket 42\nAsked by Riley Requester. Approved by Avery Approver.[^]*Applied/,
    );
  });

  test('what was not written is never called applied', async () => {
    const world = await startWorld();
    await world.ask('disable CA101');
    await world.ask('cancel 1');
    await world.ask('disable CA102');
    await world.pass(8 * DAY);
    const stale = await world.ask('disable CA104');
    world.tenant.editPolicy(world.policy('CA104').id, { state: 'enabledForReportingButNotEnforced' });
    await world.click(approver, stale, 'Approve');
    await world.pass(MINUTE);
    world.tenant.inject({
      method: 'PATCH',
      fault: { status: 400, body: { error: { message: '1032: No' } } },
    });
    await world.change('disable CA105');
    await world.change('disable CA107 --at "in 2h"');
    await world.ask('disable CA102');
    world.tenant.inject({ method: 'PATCH', times: 100, fault: { status: 204 } });
    await world.change('disable CA101');
    await world.pass(20 * MINUTE);

    const rows = (await changes(world)).filter((row) => row.Request);
    expect(outcomes(rows).sort()).toEqual([
      '1 Cancelled',
      '2 Expired',
      '3 Stale',
      '4 Failed',
      '5 Not written yet',
      '6 Waiting for approval',
      '7 Unknown',
    ]);
    expect(rows.filter((row) => row['Written at']).map((row) => row.Request)).toEqual(['7']);
    expect((await world.ask('audit --changes', reader)).text).not.toMatch(/applied/i);
  });

  test('a rejection says who and why, and an accepted finding changes no policy', async () => {
    const world = await startWorld();
    await world.ask('disable CA101');
    const caller = { actor: approver, account: null, roles: ['approver' as const] };
    await reject(world.app.services, await world.store.requests.get(1), caller, 'Not in office hours');
    await world.run('census');
    await world.change('accept managed-device-all-users --reason "Own laptops"');
    expect(await changes(world)).toMatchObject([
      { Outcome: 'Accepted', Object: '', Why: 'Own laptops', 'Approved by': approver.name },
      {
        Outcome: 'Rejected',
        'Approved by': '',
        Notes: 'Rejected by Avery Approver.\nReason: Not in office hours',
      },
    ]);
  });

  test('changes that were joined roll back together, and one that was taken over does not', async () => {
    const world = await startWorld({ policies: [1, 2].map((n) => policyNamed(`Ring ${n}`)) });
    await world.change('update --match Ring --exclude-group Sales --confirm-within 1h');
    await world.change(`update Ring 1 --exclude-user ${employee.upn} --confirm-within 1h`);
    await world.change('disable Ring 2');
    await world.pass(2 * HOUR);
    const rows = await changes(world);
    expect(rows.map((row) => `${row.Request} ${row.Object}: ${row.Outcome}`)).toEqual([
      '4 Ring 1: Applied',
      '5 Ring 2: Applied',
      '3 Ring 1: Applied, then rolled back',
      '1 Ring 1: Applied, then rolled back',
      '1 Ring 2: Applied',
    ]);
    expect(rows[0]['Approved by']).toMatch(/on request #1\)\n.*on request #3\)/);
    expect(rows[4].Notes).toBe('Not rolled back, as request #5 took it over.');
  });

  test('each policy of a bulk change has its own outcome', async () => {
    const world = await startWorld({ policies: [1, 2, 3, 4, 5].map((n) => policyNamed(`Ring ${n}`)) });
    const path = new RegExp(world.policy('Ring 5').id);
    world.tenant.inject({
      method: 'PATCH',
      path,
      fault: { status: 400, body: { error: { message: '1032: No' } } },
    });
    await world.change('disable --match Ring');
    await world.pass(MINUTE);
    expect((await changes(world)).map((row) => `${row.Object} ${row.Outcome}`)).toEqual([
      ...[1, 2, 3, 4].map((n) => `Ring ${n} Applied`),
      'Ring 5 Failed',
    ]);
    expect((await world.ask('audit --changes', reader)).text).toMatch(
      /Ring 5 · Failed[^]*And 2 more[^]*In part/,
    );
  });

  test('a rollback and the end of an exclusion are changes, under the approval that set them', async () => {
    const world = await startWorld();
    await world.change('disable CA101 --confirm-within 15m');
    await world.change(`exclude ${employee.upn} --from CA105 --for 1h --reason "Lost phone"`, helpdesk);
    await world.click(approver, await world.change('disable CA102 --confirm-within 15m'), 'Keep');
    expect((await changes(world)).map(({ Notes }) => Notes)).toEqual([
      'Kept by Avery Approver.',
      expect.stringContaining('has not been taken out'),
      expect.stringContaining('unless it is kept'),
    ]);
    await world.pass(2 * HOUR);
    expect(await changes(world)).toMatchObject([
      {
        Kind: 'End of exclusion',
        Outcome: 'Applied',
        Difference: expect.stringContaining('remove Emery Employee'),
        'Asked by': helpdesk.name,
        'Approved by': 'Avery Approver (on request #3)',
      },
      { Kind: 'Rollback', Request: '2', Outcome: 'Applied', Before: 'State: Off', After: 'State: On' },
      { Request: '5', Outcome: 'Applied' },
      { Request: '3', Outcome: 'Applied', Notes: expect.stringContaining('The exclusion ended on') },
      { Request: '1', Outcome: 'Applied, then rolled back', Notes: 'Rolled back by #2.' },
    ]);
    expect(outcomes(await changes(world, 'CA101'))).toEqual(['2 Applied', '1 Applied, then rolled back']);
    expect(outcomes(await changes(world, `--user ${helpdesk.upn}`))).toEqual(['4 Applied', '3 Applied']);
  });

  test('a rollback that met a portal edit has not rolled back, and that edit is listed', async () => {
    const world = await startWorld();
    await world.change('update CA101 --exclude-group Sales --confirm-within 15m');
    await world.pass(3 * MINUTE);
    world.tenant.editPolicy(world.policy('CA101').id, {
      conditions: { users: { excludeGroups: [SAMPLE.groups.finance] } },
    });
    await world.refresh();
    await world.refresh();
    await world.pass(HOUR);
    expect(await changes(world)).toMatchObject([
      { Kind: 'Rollback', Outcome: 'Stale' },
      {
        Outcome: 'Changed outside the bot',
        After: 'Excluded groups: Finance',
        'Approved by': '',
        'Asked by': expect.stringMatching(/./),
      },
      { Outcome: 'Applied', Notes: 'Its rollback, #2: stale.' },
    ]);
  });

  test('named locations, new and deleted policies and trips are told', async () => {
    const world = await startWorld();
    await world.change('location update Head Office --add-ip 198.51.100.7');
    await world.change('delete CA109');
    await world.click(requester, await world.ask('copy CA101 --name Twin'), 'Create');
    await world.pass(MINUTE);
    expect(await changes(world)).toMatchObject([
      {
        Before: 'Does not exist',
        'Object id': world.policy('Twin').id,
        'Approved by': expect.stringContaining('confirmed alone'),
      },
      { Before: expect.stringContaining('Name: CA109'), After: 'Does not exist', Outcome: 'Applied' },
      {
        'Object type': 'named location',
        Difference: 'IP ranges: add 198.51.100.7/32',
        After: expect.stringMatching(/^IP ranges: .*; .*/),
      },
    ]);
    await world.change('enable CA106');
    await world.pass(MINUTE);
    await world.change(`travel ${employee.upn} --to Spain --for 1h --from CA106`, helpdesk);
    await world.pass(2 * HOUR);
    const rows = await changes(world, `--user ${helpdesk.upn}`);
    expect(rows).toHaveLength(world.writesReceived().length - 4);
    expect(new Set(rows.map((row) => `${row.Kind} ${row.Outcome}`))).toEqual(
      new Set(['Request Applied', 'Fence of a trip Applied', 'End of exclusion Applied']),
    );
  });

  test('a group that has since been deleted keeps the name that its approver saw', async () => {
    const world = await startWorld();
    const { id } = world.tenant.addGroup({ displayName: 'Summer interns' });
    await world.change('update CA101 --exclude-group "Summer interns"');
    world.tenant.removeObject(id);
    await world.pass(HOUR);
    expect(await changes(world)).toMatchObject([
      {
        After: expect.stringContaining(`${id} (missing)`),
        Notes: expect.stringContaining('+Summer interns'),
      },
    ]);
  });

  test("an auditor gets last quarter's changes by clicking, each in the quarter in which it took effect", async () => {
    const world = await startWorld();
    await world.change('disable CA101');
    await world.pass(20 * DAY);
    await world.change('disable CA102 --at "2 July 10:00"');
    await world.pass(5 * DAY);
    const card = await world.say(reader, 'audit');
    await world.click(reader, card, 'Changes');
    await world.click(reader, card, 'Last quarter');
    expect(card.text).toContain('from 1 Apr 2026 to 30 Jun 2026');
    expect((await world.click(reader, card, 'Download CSV')).toast).toContain('follows below');
    expect(outcomes(await accepted(world))).toEqual(['1 Applied']);
    await world.click(reader, card, 'Other period');
    await world.click(reader, card, 'Show', { since: '1 July', until: '' });
    expect(card.text.match(/^#\d+/gm)).toEqual(['#2']);
  });

  test('pages hold every change once, and fit Teams however long the reasons', async () => {
    const world = await startWorld({
      policies: [1, 2, 3, 4].map((n) => policyNamed(`${n} ${'長*_'.repeat(80)}`)),
    });
    for (let n = 0; n < 17; n++) {
      await world.ask(`disable --all --reason "${n} ${'長*_'.repeat(160)}"`);
      await world.pass(5000);
    }
    const card = await world.ask('audit --changes', reader);
    expect(card.text).toContain('#17 ');
    const text = await world.readAll(reader, card);
    expect(text.match(/^#\d+/gm)).toEqual(Array.from({ length: 17 }, (_, n) => `#${17 - n}`));
  });
});

describe('the chain', () => {
  let database: Database;
  beforeEach(async () => void (database = await createDatabase()));
  afterEach(() => database.drop());

  async function withChange() {
    const world = await startWorld({ env: { DATABASE_URL: database.url } });
    await world.change('disable CA101');
    return world;
  }

  test('its head goes out with each backup and file, and is found again', async () => {
    const world = await withChange();
    const heads: string[] = [];
    for (const text of ['backup', 'backups', 'export --format csv', 'audit --csv', 'audit --changes --csv'])
      heads.push(HEAD.exec((await world.say(requester, text)).text)[0]);
    heads.push(
      JSON.parse(await world.exported()).auditHead,
      HEAD.exec(await world.exported('--format md'))[0],
    );
    await world.refresh();
    heads.push(HEAD.exec(world.logs.findLast((line) => line.includes('Backup taken')))[0]);
    expect(new Set(heads).size).toBe(6);
    for (const head of heads)
      expect((await world.say(reader, `audit --verify --head ${head}`)).text).toContain(
        `everything up to row ${head.split('-')[0]} is as it was then`,
      );
  });

  test('Verify names the first row that was altered or removed, and gives out no head', async () => {
    const world = await withChange();
    const verify = async () =>
      (await world.click(reader, await world.say(reader, 'audit'), 'Verify')).reply.text;
    expect(await verify()).toMatch(/unbroken: 5 rows[^]*could have rewritten the whole chain/);
    await database.query("update audit set actor_id = 'someone else' where event = 'approved'");
    await database.query('delete from audit where seq = 5');
    const text = await verify();
    expect(text).toMatch(
      /broken at row 2\nRow 2 was altered. It now reads "approved" on request #1[^]*Row 5 was removed/,
    );
    expect(text).not.toMatch(HEAD);
  });

  test('a tail that was cut off with its head shows against an export', async () => {
    const world = await withChange();
    const { auditHead } = JSON.parse(await world.exported());
    await database.query('delete from audit where seq > 1');
    await database.query('update audit_heads set seq = 1, hash = (select hash from audit)');
    expect((await world.say(reader, `audit --verify --head ${auditHead}`)).text).toMatch(
      /That head is not in the audit trail[^]*there is no row 5/,
    );
  });

  test('rows from an earlier release that still ran are not called sound', async () => {
    const world = await withChange();
    await database.query(`insert into audit (tenant_id, at, event, actor_id, policy_ids, entry)
      select tenant_id, at, event, actor_id, policy_ids, entry from audit where seq < 3`);
    const { text } = await world.say(reader, 'audit --verify');
    expect(text).toContain('2 audit rows cannot be verified');
    expect(text).not.toContain('unbroken');
  });

  test('a change whose own record has gone is still listed, as unknown', async () => {
    const world = await withChange();
    await database.query('delete from requests');
    expect(outcomes(await changes(world))).toEqual(['1 Unknown']);
  });
});
