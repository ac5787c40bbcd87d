import type { Core } from '../changes/core';
import { isLocation, KIND_NOUNS, kindOfContent } from '../policy/content';
import { withDependencies } from '../changes/review/dependence';
import { reversalSince } from '../insight/watch/reversals';
import type { Step } from '../request/request';
import { excludes, wasInForce } from '../request/lease/lease';
import { sayTime } from '../runtime/text/time';
import type { Source, Version } from '../store/tables/versions';
import { differenceFacts, contentFacts, fact, pagedFacts, type Fact } from './layouts/facts';
import { withLeasesMarked } from './marks';
import { effectText } from './request/card';
import { movedFacts } from './request/steps';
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
  const [policy, heading] = after
    ? [after, `The new ${KIND_NOUNS[kindOfContent(after)][0]}`]
    : [before, 'What was deleted'];
  return {
    facts: policy ? contentFacts(policy, names, heading) : [],
    previous,
  };
}

export async function driftView(core: Core, version: Version): Promise<View> {
  const { policyId, number, name, policy, source, seenAt } = version;
  const { facts, previous } = await versionFacts(core, version, 'UTC');
  const before = previous?.policy ?? null;
  const verb = policy ? (before ? 'Changed' : 'Created') : 'Deleted';
  const what = `${isLocation(policy ?? before) ? `Named location ${verb.toLowerCase()}` : verb} outside Portcullis`;
  const made = {
    action: policy ? (before ? 'update' : 'undelete') : 'delete',
    policyId,
    before,
    after: policy,
    preview: false,
  } as Step;
  const steps = withDependencies({ steps: (policy ?? before) ? [made] : [] }, core.tenant.mirror.latest);
  const which = { subject: policyId, version: number };
  const { sections, pager } = pagedFacts([...facts, ...movedFacts(steps)], {
    command: 'history',
    data: which,
    page: 1,
  });
  const changedAt = source.kind === 'outside' ? source.changedAt : null;
  const reversal = await reversalSince(core, version, before);
  const isGone = reversal && before && policy && !reversal.policy;
  const data = {
    banner: reversal
      ? { style: 'emphasis', text: `${what}, and ${isGone ? 'deleted' : 'reverted'} since` }
      : { style: 'warning', text: what },
    title: name,
    effect: effectText(steps),
    facts: [
      fact('', 'By', sayAuthor(source)),
      fact('', changedAt ? 'When' : 'Noticed', sayTime(changedAt ?? seenAt, 'UTC')),
      ...(reversal
        ? [
            fact(
              '',
              isGone ? 'Deleted by' : 'Reverted by',
              sayAuthor(reversal.source),
              sayTime(reversal.seenAt, 'UTC'),
            ),
          ]
        : []),
    ],
    sections,
    buttons: [
      reversal
        ? button('History', 'history', { subject: policyId })
        : button('Request reversal', 'reverse', which),
    ],
    footer: pager.buttons.length
      ? `${pager.text} Send "history ${policyId} --version ${number}" for all of it.`
      : '',
  };
  return { card: 'drift', summary: `${what}: ${name}`, data };
}
