import type { Proposal } from '../../changes/plan/proposal';
import { holdsPolicy, ifPolicy, isPolicy, kindOfContent, type Content } from '../../policy/content';
import { withPlaces } from '../../policy/location/uses';
import type { Saved } from '../../policy/policy';
import { leasesOn } from '../../request/lease/lease';
import type { Step } from '../../request/request';
import { bringBackStep, changesNothing, deleteStep, updateStep } from '../../request/steps/build';
import { Refusal } from '../../runtime/refusal';
import { count, someOf } from '../../runtime/text/wording';
import type { Backup, BackupEntry } from '../../store/tables/backups';
import { findKnown } from '../arguments/find-policy';
import { REQUEST_OPTIONS, requestChange } from '../arguments/requesting';
import type { Call, Command } from '../command';
import { versionOf } from './history';

export const restore: Command = {
  name: 'restore',
  help: {
    usage: 'restore <policy or location> [--version V], or restore --backup B [--delete-extra]',
    summary: 'Request a return to an earlier version or to a backup',
    examples: ['restore CA101', 'restore CA101 --version 2', 'restore --backup 4'],
  },
  role: 'requester',
  subject: 'words',
  options: { version: 'word', backup: 'word', 'delete-extra': 'flag', ...REQUEST_OPTIONS },
  pace: 'slow',
  run(call) {
    const { input } = call;
    if (input.has('backup') ? input.has('version') : input.has('delete-extra')) {
      throw new Refusal('Those options do not go together.', 'Send "help restore" for examples.');
    }
    return requestChange(call, () =>
      input.has('backup') && !input.subject ? wholeBackup(call) : oneObject(call),
    );
  },
};

async function backupOf({ input, store }: Call): Promise<Backup & { entries: BackupEntry[] }> {
  const backup = await store.backups.get(input.number('backup', 1e9) ?? 0);
  if (backup) return backup;
  throw new Refusal(`There is no backup ${input.one('backup') ?? ''}.`, 'Send "backups" to see them.');
}

async function oneObject(call: Call): Promise<Proposal> {
  const { input, store, tenant } = call;
  await tenant.mirror.fresh();
  const known = await findKnown(call, input.subject);
  const name = `"${known.policy.displayName}"`;
  const number = input.has('version') ? (await versionOf(call, known.id)).number : known.version - 1;
  const source = input.has('backup') ? await inBackup(call, known) : { policyId: known.id, version: number };
  const wanted = source && (await store.versions.get(source.policyId, source.version))?.policy;
  if (!wanted)
    throw new Refusal(
      `There is no such earlier state of ${name}.`,
      'Send "history" and its name to see its versions.',
    );
  const step = known.deleted
    ? bringBackStep(known.id, wanted, await tenant.policies.deleted('person', kindOfContent(wanted)))
    : updateStep(known, wanted);
  const from =
    source.policyId === known.id ? `version ${source.version}` : `backup ${input.one('backup') ?? ''}`;
  return { title: `Restore ${name} to ${from}`, steps: [step], restores: true };
}

/** An object that was deleted and created again has a new id, and is known by its name. */
function isNamesake(one: Content, other: Content): boolean {
  return one.displayName === other.displayName && isPolicy(one) === isPolicy(other);
}

async function inBackup(call: Call, { id, policy }: Saved<Content>): Promise<BackupEntry | undefined> {
  const { entries } = await backupOf(call);
  const former = call.tenant.mirror.latest.all.filter(
    (each) => each.deleted && isNamesake(each.policy, policy),
  );
  return [id, ...former.map((each) => each.id)]
    .map((each) => entries.find(({ policyId }) => policyId === each))
    .find(Boolean);
}

async function wholeBackup(call: Call): Promise<Proposal> {
  const { input, store, tenant } = call;
  const backup = await backupOf(call);
  const snapshot = await (backup.locations ? tenant.mirror.freshWithLocations() : tenant.mirror.fresh());
  const { status, leases } = snapshot;
  const live = snapshot.all.filter(({ id, deleted }) => !deleted && !snapshot.isFence(id));
  const backedUp = new Set(backup.entries.map(({ policyId }) => policyId));
  const unmatched = new Set(live.filter(({ id }) => !backedUp.has(id)));

  const found: { id: string; policy: Content; current?: Saved<Content> }[] = [];
  for (const { policyId: id, version } of backup.entries) {
    const policy = (await store.versions.get(id, version))?.policy;
    if (!policy) continue;
    const current =
      live.find((each) => each.id === id) ?? [...unmatched].find((each) => isNamesake(each.policy, policy));
    if (current) unmatched.delete(current);
    found.push({ id, policy, current });
  }
  const gone = new Set(found.flatMap(({ policy, current }) => (current ? [] : kindOfContent(policy))));
  const softDeleted = (
    await Promise.all([...gone].map((kind) => tenant.policies.deleted('person', kind)))
  ).flat();
  const idNow = (id: string): string[] => [found.find((each) => each.id === id)?.current?.id ?? id];
  const steps = found.map(({ id, policy, current }): Step => {
    const wanted = ifPolicy(policy, (each) => withPlaces(each, idNow));
    return current ? updateStep(current, wanted) : bringBackStep(id, wanted, softDeleted);
  });
  // A location that no policy names does nothing, unless it is trusted, and then Graph does not delete it.
  const extra = [...unmatched].filter(holdsPolicy);
  const trusted = [...unmatched]
    .filter(({ policy }) => policy.isTrusted)
    .map(({ policy }) => `"${policy.displayName}"`);

  const deletes = input.has('delete-extra');
  if (deletes && backup.incomplete) {
    throw new Refusal(
      `Backup ${backup.number} may be incomplete, so it cannot tell which policies are extra.`,
      'Restore it without --delete-extra.',
    );
  }
  const names = extra.map(({ policy }) => policy.displayName);
  const kept =
    !deletes && names.length
      ? `Not in the backup, and left alone: ${count(names.length, 'policy', 'policies')} (${someOf(names, 4)}). Add --delete-extra to delete them.`
      : '';
  return {
    title: `Restore backup ${backup.number}`,
    restores: true,
    steps: [
      ...steps.filter((step) => !changesNothing(step) || leasesOn(leases, step.policyId).length > 0),
      ...(deletes ? extra.map(deleteStep) : []),
    ],
    warnings: [
      kept,
      trusted.length && backup.locations !== undefined
        ? `Trusted locations that are not in the backup are left alone: ${someOf(trusted, 4)}.`
        : '',
      status.incomplete || backup.incomplete
        ? 'Policies that use preview features may be missing from this.'
        : '',
    ].filter(Boolean),
    ifUnchanged: `Every policy in the backup is as it was. ${kept}`,
  };
}
