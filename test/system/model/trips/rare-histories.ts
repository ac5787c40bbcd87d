// Histories of trips and locations that are too rare for a short run to come upon. The same oracle judges them.
import { MINUTE, SECOND } from '../../../../src/runtime/clock';
import { lag, pass, rare, type RareHistory } from '../rare-histories';

const ask = (change: object, more = {}) => ({ kind: 'ask', change, upTo: 'worked', ...more });
const travel = (to: string, minutes: number, more = {}, person = 0) =>
  ask({ kind: 'travel', person, to, minutes }, more);
const policy = (edit: string, index = 0) => ({ kind: 'policy', edit, policy: index, person: 0 });
const location = (name: string, country: string) => ({
  kind: 'location',
  edit: 'country',
  location: name,
  country,
});
const portal = (change: object) => ({ kind: 'outside', change });
const click = (verb: string, recent = 0) => ({ kind: 'click', verb, recent, minutes: 20 });
const fault = (on: string, fault: string, times = 1) => ({ kind: 'fault', on, fault, times });
const unapproved = { upTo: 'asked' };

const trips = (name: string, reaches: string[], actions: object[], policies = ['allow']) =>
  rare(name, reaches, actions, { family: 'trips', policies });

export const RARE_HISTORIES: RareHistory[] = [
  trips(
    'a trip does not rely on a fence whose delete does not show yet',
    ['end-exclusion', 'trip seen open'],
    [travel('ES', 60), pass(5 * MINUTE), click('end'), lag(MINUTE), pass(80 * SECOND), travel('ES', 60)],
  ),
  trips(
    'a trip does not rely on a shared fence that its person is being taken out of',
    ['end-exclusion', 'trips of two people overlap'],
    [
      travel('ES', 300, {}, 1),
      travel('ES', 60),
      pass(5 * MINUTE),
      click('end'),
      lag(MINUTE),
      pass(80 * SECOND),
      travel('ES', 60),
    ],
  ),
  trips(
    'a trip is not called applied while a narrower fence may have gone up',
    ['trips of one person overlap', 'POST failed with effect'],
    [
      travel('ES', 300),
      travel('FR', 60),
      pass(5 * MINUTE),
      click('end'),
      lag(MINUTE),
      fault('create-policy', 'lost-reply'),
      pass(5 * SECOND),
      travel('FR', 60),
    ],
  ),
  trips(
    'an exclusion made in the portal while Graph refuses the fence is left alone',
    ['trip stale'],
    [
      fault('create-policy', 'refused', 1000),
      travel('ES', 60),
      pass(4 * MINUTE),
      portal(policy('entry')),
      pass(4 * MINUTE),
    ],
  ),
  trips(
    'a scheduled trip says when another policy has come to block its country',
    ['trip still blocked, as its card says'],
    [travel('JP', 60, { at: 20 }), ask(location('denied', 'JP')), pass(21 * MINUTE), click('approve')],
    ['allow', 'deny'],
  ),
  trips(
    'a trip names the fence of a policy that is off, which still blocks its country',
    ['trip still blocked, as its card says'],
    [travel('ES', 60), ask(policy('state')), travel('FR', 20)],
    ['allow', 'deny'],
  ),
  trips(
    "a location's card lists the fence of a policy that is off, which it still moves",
    ['fence moved by a location'],
    [travel('ES', 60), ask(policy('state')), ask(location('home', 'GB'))],
  ),
  trips(
    'an unanswered undo of a trip that has ended since leaves no rollback waiting',
    ['asked undo', 'change failed'],
    [
      travel('ES', 5),
      ask({ kind: 'undo', recent: 0 }, { confirmWithin: 5, meeting: fault('update', 'error-before', 3) }),
    ],
  ),
  trips(
    'a fence that cannot be narrowed ends the other trip',
    ['trip cut short by Graph'],
    [travel('ES', 20), travel('FR', 300), fault('create-policy', 'refused', 1000)],
  ),
  trips(
    'a country that is added to the location of a fence ends the trip',
    ['trip cut short by the portal'],
    [travel('ES', 300), pass(5 * MINUTE), portal({ kind: 'fence', edit: 'country', recent: 0 })],
  ),
  trips(
    'a fence follows a rollback that tightens its policy',
    ['rollback of a policy', 'trip seen open'],
    [ask(policy('clients'), { confirmWithin: 5 }), travel('ES', 300)],
  ),
  trips(
    "a location's change goes stale when its policy is changed",
    ['change stale'],
    [ask(location('home', 'KP'), unapproved), ask(policy('clients')), click('approve')],
  ),
  trips(
    "a policy's change goes stale when its location is changed in the portal",
    ['change stale'],
    [
      ask(policy('clients'), unapproved),
      portal(location('home', 'KP')),
      { kind: 'restart', ms: MINUTE },
      click('approve'),
    ],
  ),
  trips(
    'a policy is not changed while its location may be rolled back',
    ['refused policy', 'rollback of a location'],
    [ask(location('home', 'KP'), { confirmWithin: 5 }), ask(policy('clients'))],
  ),
  trips(
    'a location is not rolled back under a policy that has been edited in the portal',
    ['rollback stale'],
    [ask(location('home', 'KP'), { confirmWithin: 30 }), portal(policy('clients'))],
  ),
  trips(
    'a policy is not rolled back over a location that has been edited in the portal',
    ['rollback stale'],
    [ask(policy('clients'), { confirmWithin: 30 }), portal(location('home', 'KP'))],
  ),
  trips(
    "a location's change goes stale when another location of its policy is changed",
    ['change stale'],
    [
      ask(policy('location')),
      ask(location('home', 'KP'), unapproved),
      ask(location('spare', 'FR')),
      click('approve'),
    ],
  ),
  trips(
    'a location is not changed while another location of its policy may be rolled back',
    ['refused location', 'rollback of a location'],
    [
      ask(policy('location')),
      ask(location('home', 'KP'), { confirmWithin: 5 }),
      ask(location('spare', 'FR')),
    ],
  ),
  trips(
    'a fence that has been deleted, and still shows, does not cut short the trip that needs it again',
    ['end-exclusion', 'trip seen open'],
    [travel('JP', 60, {}, 1), travel('ES', 60, {}, 1), click('end'), lag(20 * SECOND)],
    ['allow', 'deny'],
  ),
];
