import type { Core } from '../changes/core';
import { sayState } from '../policy/describe';
import { excludes, wasInForce } from '../request/lease/lease';
import { sayTime } from '../runtime/text/time';
import type { Source, Version } from '../store/tables/versions';
import { differenceFacts, fact, pagedFacts, policyFacts, type Fact } from './layouts/facts';
import { withLeasesMarked } from './marks';
import { effectText } from './request/card';
import { button, type View } from './view';

export function sayAuthor(source: Source): string {
  if (source.kind === 'bot') return `${source.by.name}, through request #${source.request}`;
  if (source.kind === 'outside')
    return source.by ?? source.whyUnknown ?? 'Not in the directory audit log yet';
  return source.kind === 'found' ? 'Already there when the bot first looked' : 'Entra, filling in a default';
}

/** What one version changed, as facts. */
export async function versionFacts(
  { store, tenant }: Core,
  version: Version,
  zone: string,
): Promise<{ facts: Fact[]; previous?: Version }> {
  const previous = await store.versions.get(version.policyId, version.number - 1);
  const [before, after] = [previous?.policy ?? null, version.policy];
  const leases = (await store.leases.everOn(version.policyId)).filter((lease) =>
    [previous, version].some(
      (each) => each && excludes(each.policy, lease.user.id) && wasInForce(lease, each.seenAt),
    ),
  );
  const names = withLeasesMarked(await tenant.names.of(before, after), leases, zone);
  if (before && after) return { facts: differenceFacts(before, after, names, 'What changed'), previous };
  const [policy, heading] = after ? [after, 'The new policy'] : [before, 'What was deleted'];
  return {
    facts: policy ? [fact(heading, 'State', sayState(policy)), ...policyFacts(policy, names, heading)] : [],
    previous,
  };
}

export async function driftView(core: Core, version: Version): Promise<View> {
  const { policyId, number, name, policy, source, seenAt } = version;
  const { facts, previous } = await versionFacts(core, version, 'UTC');
  const before = previous?.policy ?? null;
  const what = `${policy ? (before ? 'Changed' : 'Created') : 'Deleted'} outside Portcullis`;
  const which = { subject: policyId, version: number };
  const { sections, pager } = pagedFacts(facts, { command: 'history', data: which, page: 1 });
  const changedAt = source.kind === 'outside' ? source.changedAt : null;
  const data = {
    banner: { style: 'warning', text: what },
    title: name,
    effect: effectText([{ before, after: policy }]),
    facts: [
      fact('', 'By', sayAuthor(source)),
      fact('', changedAt ? 'When' : 'Noticed', sayTime(changedAt ?? seenAt, 'UTC')),
    ],
    sections,
    buttons: [button('Request reversal', 'reverse', which)],
    footer: pager.buttons.length
      ? `${pager.text} Send "history ${policyId} --version ${number}" for all of it.`
      : '',
  };
  return { card: 'drift', summary: `${what}: ${name}`, data };
}
