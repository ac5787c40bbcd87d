import { allows } from '../../access/roles';
import { targetsPeople } from '../../policy/change/selectors';
import {
  DISABLED,
  ENABLED,
  isMicrosoftManaged,
  REPORT_ONLY,
  type Policy,
  type SavedPolicy,
} from '../../policy/policy';
import { problemsWithChange } from '../../policy/rules/judge';
import { FROZEN, isFrozen } from '../../policy/rules/retired-grant';
import { endOfLease, excludes, leasesOn, type Lease } from '../../request/lease/lease';
import { replacing } from '../../request/notice';
import { isNamedAsRingPolicy, nameOfRingPolicy } from '../../request/rollout/terms';
import { sayTime } from '../../runtime/text/time';
import { someOf } from '../../runtime/text/wording';
import { detailsView } from '../../views/layouts/details';
import { policyFacts } from '../../views/layouts/facts';
import { pageOf, pagerFor } from '../../views/layouts/paging';
import { fenceNotes, probationNotes, withLeasesMarked } from '../../views/marks';
import { mirrorNotes, stateBadge } from '../../views/mirror-notes';
import { button, type Button, type View } from '../../views/view';
import { findPolicy } from '../arguments/find-policy';
import type { Command } from '../command';

export const show: Command = {
  name: 'show',
  aliases: ['get', 'view', 'describe', 'inspect'],
  help: {
    usage: 'show <policy> [--json]',
    summary: 'One policy, in words and names',
    examples: ['show CA101', 'show "Block legacy" --json'],
    inMenu: true,
  },
  role: 'reader',
  subject: 'words',
  options: { json: 'flag', page: 'word' },
  async run({ input, tenant, clock, place, caller }) {
    const snapshot = await tenant.mirror.snapshot();
    const saved = findPolicy(snapshot.policies, input.subject);
    const leases = leasesOn(snapshot.leases, saved.id);
    if (input.has('json')) return jsonView(saved, input.page, leases, place.zone);
    const { id, policy, preview, changedAt } = saved;
    const { footer, warnings } = mirrorNotes(snapshot, clock.now());
    // In a shared conversation, someone else may be the one to press.
    const mayChange = !place.address.personal || allows(caller.roles, 'requester');
    const frozen = isFrozen(policy, clock.now());
    const forNow = leases.filter(({ user }) => excludes(policy, user.id)).map(({ user }) => user.name);
    const ringName = nameOfRingPolicy(policy);
    const notes = [
      snapshot.policies.some((each) => each.policy.displayName === ringName) &&
        `It is being rolled out: "${ringName}" enforces it.`,
      isNamedAsRingPolicy(policy) &&
        'It enforces the rings of a rollout. Some of its exclusions may be temporary ones of that policy.',
      preview && 'Uses preview features.',
      isMicrosoftManaged(policy) && 'Managed by Microsoft: only its state and exclusions can change.',
      // Their entries are marked too, but a long list can put those on a later page.
      forNow.length > 0 && `Excluded only for now: ${someOf(forNow, 5)}.`,
    ];
    return detailsView({
      title: policy.displayName,
      status: stateBadge(policy),
      subtitle: notes.filter(Boolean).join(' '),
      warnings: [
        ...(frozen ? [FROZEN] : []),
        ...(snapshot.status.problem ? warnings : []),
        ...fenceNotes(snapshot, id),
        ...probationNotes(snapshot, id, place.zone),
      ],
      facts: policyFacts(policy, withLeasesMarked(await tenant.names.of(policy), leases, place.zone)),
      paging: { command: 'show', data: { subject: id }, page: input.page },
      asksForReason: mayChange,
      buttons: [...(mayChange ? changeButtons(saved, clock.now()) : []), ...otherButtons(id, frozen)].sort(
        byUse,
      ),
      footer: `Id ${id}. ${changedAt === null ? '' : `Last changed ${sayTime(changedAt, place.zone)}. `}${footer}`,
    });
  },
};

/** A card shows five buttons, and has the rest in its overflow menu. */
const RARER = ['copy-form', 'delete', 'history', 'refresh', 'list'];
const byUse = (a: Button, b: Button): number => RARER.indexOf(a.command) - RARER.indexOf(b.command);

const STATE_BUTTONS = [
  [ENABLED, 'Enable', 'enable'],
  [REPORT_ONLY, 'Report-only', 'report-only'],
  [DISABLED, 'Disable', 'disable'],
] as const;

/** Only what Graph would take is offered. */
function changeButtons({ id, policy }: SavedPolicy, now: number): Button[] {
  const takes = (after: Policy | null): boolean =>
    problemsWithChange({ before: policy, after }, now).length === 0;
  const subject = { subject: id };
  return [
    isFrozen(policy, now) ? { ...replacing(id), inputs: 'auto' } : button('Edit', 'edit-form', subject),
    ...STATE_BUTTONS.filter(([state]) => state !== policy.state && takes({ ...policy, state })).map(
      ([, title, command]) => button(title, command, subject),
    ),
    ...(policy.state === REPORT_ONLY && targetsPeople(policy) && takes({ ...policy, state: ENABLED })
      ? [button('Roll out', 'rollout', subject)]
      : []),
    ...(isFrozen(policy, now) ? [] : [button('Copy', 'copy-form', subject)]),
    ...(takes(null) ? [button('Delete', 'delete', subject)] : []),
  ];
}

function otherButtons(id: string, frozen: boolean): Button[] {
  const subject = { subject: id };
  return [
    button('Impact', 'impact', subject),
    button('History', 'history', subject),
    ...(frozen ? [] : [button('Exclude someone', 'exclusion-form', { from: id })]),
    button('Refresh', 'refresh', { ...subject, view: 'show' }),
    button('All policies', 'list'),
  ];
}

function jsonView({ id, policy }: SavedPolicy, page: number, leases: readonly Lease[], zone: string): View {
  const lines = JSON.stringify({ id, ...policy }, null, 2)
    .split('\n')
    // A card collapses ordinary spaces.
    .map((line) => line.replace(/^ +/, (indent) => '\u00a0'.repeat(indent.length)))
    .flatMap((line) => line.match(/.{1,4000}/gsu) ?? []);
  const { items, number, total } = pageOf(lines, page, (line) => 140 + JSON.stringify(line).length);
  const paging = { command: 'show', data: { subject: id, json: true }, page: number };
  const data = {
    title: policy.displayName,
    lines: items.map((text) => ({ text })),
    footer: leases
      .map(
        (lease) =>
          `${lease.user.name} (${lease.user.id}) is excluded until ${sayTime(endOfLease(lease), zone)}.`,
      )
      .join(' '),
    pager: pagerFor(paging, number < total, `Page ${number} of ${total}`),
    buttons: [button('In words', 'show', { subject: id }), button('As a file', 'export', { subject: id })],
  };
  return { card: 'json', summary: policy.displayName, data };
}
