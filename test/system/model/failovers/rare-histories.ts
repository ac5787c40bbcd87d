// Histories of fail-overs that are too rare for a short run to come upon. The same oracle judges them.
import { HOUR, MINUTE } from '../../../../src/runtime/clock';
import { pass, rare, type RareHistory } from '../rare-histories';

const [USUAL, STANDBY] = [0, 2];
const start = (more = {}) => ({ kind: 'start', minutes: 30, ...more });
const edit = (policy: number, what: string, more = {}) => ({ kind: 'edit', policy, edit: what, ...more });
const portal = (policy: number, what: string) => ({ kind: 'outside', policy, edit: what });
const fault = (fault: string, times = 1) => ({ kind: 'fault', on: 'update', fault, times });
const click = (verb: string) => ({ kind: 'click', verb });

const failovers = (name: string, reaches: string[], actions: object[]) =>
  rare(name, reaches, actions, { family: 'failovers' });

export const RARE_HISTORIES: RareHistory[] = [
  failovers(
    'nothing goes off if the portal switches a standby off while Graph holds up the rest',
    ['portal edit', 'switch failed'],
    [
      start({ meeting: { kind: 'interrupt', at: 'after-write', with: fault('throttle', 1000) } }),
      pass(MINUTE),
      portal(STANDBY, 'state'),
      pass(10 * MINUTE),
      { kind: 'trouble', what: 'over' },
    ],
  ),
  failovers(
    'a standby that Graph refuses lets nothing go off',
    ['switch failed'],
    [start({ meeting: fault('refused') })],
  ),
  failovers(
    'the standby stays on until Graph takes the policy back',
    ['write refused', 'standby off'],
    [start(), fault('refused', 3), pass(HOUR)],
  ),
  failovers(
    'the standby stays on if the policy has been edited in the portal',
    ['way back stale'],
    [start(), portal(USUAL, 'rename'), pass(HOUR)],
  ),
  failovers(
    'an extension moves the end, and End now brings it forward',
    ['extended', 'ended early', 'seen ended'],
    [start(), { kind: 'extend', minutes: 120 }, pass(HOUR), click('end'), pass(5 * MINUTE)],
  ),
  failovers(
    'the standby stays on if the policy is off and a later request has renamed it',
    ['switch applied'],
    [start(), edit(USUAL, 'rename'), pass(HOUR)],
  ),
  failovers(
    'nothing goes off if a standby that was on already has been switched off since the request',
    ['switch failed'],
    [edit(STANDBY, 'state'), start({ upTo: 'asked' }), edit(STANDBY, 'state'), click('approve')],
  ),
  failovers(
    'the standby stays on if the policy has been deleted',
    ['way back stale'],
    [start(), edit(USUAL, 'delete'), pass(HOUR)],
  ),
];
