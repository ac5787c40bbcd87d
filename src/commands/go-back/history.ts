import { differences, isPolicy } from '../../policy/content';
import { Refusal } from '../../runtime/refusal';
import { sayShortTime, sayTime } from '../../runtime/text/time';
import { someOf } from '../../runtime/text/wording';
import type { Version } from '../../store/tables/versions';
import { sayAuthor, versionFacts } from '../../views/drift';
import { detailsView } from '../../views/layouts/details';
import { fact } from '../../views/layouts/facts';
import { listView, storedPage, storedRows } from '../../views/layouts/list';
import { button, type View } from '../../views/view';
import { findKnown } from '../arguments/find-policy';
import type { Call, Command } from '../command';

export const history: Command = {
  name: 'history',
  aliases: ['versions'],
  help: {
    usage: 'history <policy or location> [--version V]',
    summary: 'Its versions: who changed what, and when',
    examples: ['history CA101', 'history CA101 --version 3'],
  },
  role: 'reader',
  subject: 'words',
  options: { version: 'word', page: 'word' },
  async run(call) {
    const { input, store, place } = call;
    const { id, policy, deleted } = await findKnown(call, input.subject);
    if (input.has('version')) return oneVersion(call, await versionOf(call, id));
    const versions = await store.versions.of(id, ...storedPage(input.page));
    return listView({
      title: `History of "${policy.displayName}"`,
      subtitle: `Newest first. Times are in ${place.zone}.`,
      ...storedRows(versions, { command: 'history', data: { subject: id }, page: input.page }, (version) => ({
        title: `Version ${version.number}: ${sayChange(
          version,
          versions.find(({ number }) => number === version.number - 1),
        )}`,
        details: [`${sayAuthor(version.source)}, ${sayShortTime(timeOf(version), place.zone)}`],
        badge: version.source.kind === 'outside' ? 'Outside the bot' : '',
        color: 'Warning',
        open: button(`Open version ${version.number}`, 'history', { subject: id, version: version.number }),
      })),
      buttons: [
        deleted
          ? button('Restore', 'restore', { subject: id })
          : isPolicy(policy)
            ? button('Show policy', 'show', { subject: id })
            : button('Show location', 'location', { subject: id }),
      ],
    });
  },
};

function timeOf({ source, seenAt }: Version): number {
  return (source.kind === 'outside' ? source.changedAt : null) ?? seenAt;
}

function sayChange({ policy, source }: Version, previous?: Version): string {
  if (!policy) return 'deleted';
  if (!previous?.policy) return previous ? 'restored' : source.kind === 'found' ? 'first seen' : 'created';
  return `changed ${someOf(differences(previous.policy, policy), 4)}`;
}

export async function versionOf({ input, store }: Call, policyId: string): Promise<Version> {
  const typed = input.one('version') ?? '';
  const version = /^v?\d{1,9}$/i.test(typed)
    ? await store.versions.get(policyId, Number(typed.replace(/v/i, '')))
    : undefined;
  if (version) return version;
  throw new Refusal(`It has no version ${typed}.`, 'Send "history" and its name to see its versions.');
}

async function oneVersion(call: Call, version: Version): Promise<View> {
  const which = { subject: version.policyId, version: version.number };
  const { facts } = await versionFacts(call, version, call.place.zone);
  return detailsView({
    title: `Version ${version.number} of "${version.name}"`,
    facts: [
      fact('', 'By', sayAuthor(version.source)),
      fact('', 'When', sayTime(timeOf(version), call.place.zone)),
      ...facts,
    ],
    paging: { command: 'history', data: which, page: call.input.page },
    buttons: [
      ...(version.policy ? [button('Restore this version', 'restore', which)] : []),
      button('All versions', 'history', { subject: version.policyId }),
    ],
  });
}
