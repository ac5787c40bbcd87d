// What people type, click and edit in the portal, and how they sign in.
import { MINUTE, SECOND } from '../../../../src/runtime/clock';
import { SAMPLE } from '../../../../src/sandbox';
import { guid } from '../../../../src/sandbox/guid';
import { attemptBy } from '../../../../src/sandbox/sample/stories';
import { signInRow } from '../../../../src/sandbox/tenant/sign-in-row';
import { REPORT_ONLY } from '../facts';
import { approve, editInPortal, follow } from '../staged';
import { toggled } from '../surroundings';
import { cardOf, press, recent } from '../trips/people';
import { GATE } from './gate';
import { APP, BREAK_GLASS, ID, isOn, REST, RINGS, STAFF } from './tenant';

const { people, apps } = SAMPLE;

/** The ring policy if that is meant and there is one. */
const targetOf = ({ oracle }, { of }: any) => (of === 'ring' && oracle.ring) || oracle.objects.get(ID);

/** An edit adds what is missing and removes what is there. */
function patchFor(policy: any, { edit, person }: any) {
  const { users, applications } = policy.conditions;
  const ofUsers = (list: string, id: string) => ({
    conditions: { users: { [list]: toggled(users[list], id) } },
  });
  const excludeApplications = toggled(applications.excludeApplications, apps.payroll);
  return {
    state: { state: isOn(policy) ? REPORT_ONLY : 'enabled' },
    rename: { displayName: `${policy.displayName}+` },
    apps: { conditions: { applications: { excludeApplications } } },
    group: ofUsers('excludeGroups', [...RINGS, REST][person]),
    entry: ofUsers('excludeUsers', STAFF[person].id),
    audience: ofUsers('includeGroups', [...RINGS, REST][person]),
  }[edit];
}

function outside(sim, change: any) {
  const policy = targetOf(sim, change);
  if (policy) editInPortal(sim, policy.id, patchFor(policy, change));
}

function moveBreakGlass({ tenant, oracle }, { ring }: any) {
  const groups = toggled(oracle.groupsOf.get(BREAK_GLASS.id), RINGS[ring]);
  tenant[groups.includes(RINGS[ring]) ? 'addMember' : 'removeMember'](RINGS[ring], BREAK_GLASS.id);
  oracle.groupsOf.set(BREAK_GLASS.id, groups);
  oracle.breakGlassMovedAt = oracle.now;
  oracle.reached('break-glass account moved');
}

async function edit(sim, change: any) {
  const policy = targetOf(sim, change);
  if (!policy) return;
  const terms = change.confirmWithin ? ` --confirm-within ${change.confirmWithin}m` : '';
  const text =
    {
      delete: `delete ${policy.id}${terms}`,
      state: `${isOn(policy) ? 'report-only' : 'enable'} ${policy.id}${terms}`,
    }[change.edit] ?? `update ${policy.id}${terms} --patch ${JSON.stringify(patchFor(policy, change))}`;
  const card = cardOf(sim, await sim.send(people.requester, { text }));
  if (card) sim.oracle.reached('bot edit');
  await follow(sim, card, change);
}

async function exclude(sim, action: any) {
  const text = `exclude ${STAFF[action.person].id} --from ${targetOf(sim, action)?.id ?? ID} --for ${action.minutes}m`;
  await follow(sim, cardOf(sim, await sim.send(people.helpdesk, { text })), action);
}

async function start(sim, action: any) {
  const rings = action.rings.map((index: number) => `--ring ${RINGS[index]}`).join(' ');
  const gate = `--wait ${GATE.wait / MINUTE}m --min-sign-ins ${GATE.minSignIns} --threshold ${GATE.threshold}`;
  await follow(
    sim,
    cardOf(sim, await sim.send(people.requester, { text: `rollout ${ID} ${rings} ${gate}` })),
    action,
  );
}

/** Approvers and requesters alike may steer, so whoever has not lost their role does. */
function steer(sim, verb: string) {
  const { rollout, approvers } = sim.oracle;
  const person = approvers.has(people.requester.id) ? people.requester : people.approver;
  return sim.send(person, { verb, data: { subject: String(rollout.number) } });
}

async function goOn(sim, action: any) {
  if (!sim.oracle.isRunning) return;
  const answer = await steer(sim, action.verb === 'skip' ? 'skip-gate' : 'resume-rollout');
  await follow(sim, cardOf(sim, answer), action);
}

async function click(sim, { verb }: any) {
  const { oracle } = sim;
  if (verb === 'approve')
    return approve(
      sim,
      recent(sim, 0, ({ status }) => status === 'pending'),
    );
  if (verb === 'end-exclusion') {
    const card = recent(sim, 0, ({ grant, startedAt }) => grant && startedAt);
    if (card && (await press(sim, card, verb, people.helpdesk))) oracle.endedEarly(card);
  } else if (oracle.isRunning && !(await steer(sim, `${verb}-rollout`)).declined)
    oracle.halted(verb === 'pause' ? 'asked' : 'rolled back');
}

/** Each is judged by the tenant as it is. The log keeps whole seconds. */
function signIn(sim, id: string, times: number, managed: boolean) {
  const { tenant, oracle, clock } = sim;
  const person = [...STAFF, BREAK_GLASS].find((each) => each.id === id)!;
  for (let time = 0; time < times; time++) {
    clock.advance(2 * SECOND - (clock.now() % SECOND));
    const isJudged = [...oracle.objects.values()].some((policy) => oracle.enforces(policy, id));
    oracle.log.push({ at: clock.now(), person: id, isJudged, gotIn: managed || !isJudged });
    const attempt = attemptBy(person, APP, { managed });
    sim.signIns.unshift(
      signInRow(guid(`row ${oracle.log.length}`), clock.now(), attempt, tenant.policies(), tenant.directory),
    );
  }
  if (times)
    sim.trace(`${person.name} signs in ${times} times from ${managed ? 'a managed' : 'their own'} device`);
  tenant.setSignIns([...sim.signIns]);
}

async function shift(sim, { good, bad = 0, order, by, late, meeting }: any) {
  const { oracle, clock } = sim;
  if (!oracle.isRunning) return;
  const newcomers = oracle.newcomers();
  const { id } = STAFF.find((each) => newcomers.includes(each.id) !== (by === 'others')) ?? STAFF[0];
  if (order === 'bad-first') signIn(sim, id, bad, false);
  signIn(sim, id, good, true);
  if (order !== 'bad-first') signIn(sim, id, bad, false);
  const isHarm = bad > 0 && order !== 'bad-first';
  const meet = async () => {
    for (const each of [meeting ?? []].flat()) await sim.perform(each);
  };
  if (isHarm) await meet();
  await sim.perform({ kind: 'pass', ms: GATE.wait });
  // Any later row shows that the log has caught up.
  if (!late) signIn(sim, BREAK_GLASS.id, 1, true);
  if (!isHarm) await meet();
  clock.advance(31 * MINUTE);
  await sim.work();
}

export const ACTIONS = {
  outside,
  edit,
  exclude,
  start,
  click,
  shift,
  'go-on': goOn,
  'break-glass': moveBreakGlass,
};
