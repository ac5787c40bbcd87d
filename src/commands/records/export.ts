import { writeHead } from '../../insight/audit/head';
import { exportPolicies, type ExportFormat } from '../../policy/files/export';
import { uses } from '../../policy/location/uses';
import { endOfLease } from '../../request/lease/lease';
import { Refusal } from '../../runtime/refusal';
import { count } from '../../runtime/text/wording';
import { findPolicy } from '../arguments/find-policy';
import type { Command } from '../command';
import { sendFile } from './send-file';

const FORMATS = new Map<string, ExportFormat>([
  ['json', 'json'],
  ['markdown', 'markdown'],
  ['md', 'markdown'],
  ['csv', 'csv'],
]);

export const exportCommand: Command = {
  name: 'export',
  help: {
    usage: 'export [policy] [--format json|markdown|csv]',
    summary: 'Policies as a file: JSON to import again, Markdown for auditors, or CSV',
    examples: ['export', 'export --format markdown', 'export CA101'],
  },
  role: 'reader',
  subject: 'words',
  options: { format: 'word' },
  pace: 'slow',
  async run(call) {
    const { input, tenant, store, clock } = call;
    const typed = input.one('format') ?? 'json';
    const format = FORMATS.get(typed.toLowerCase());
    if (!format) throw new Refusal(`--format cannot be "${typed}".`, 'Use json, markdown or csv.');
    // A file outlives the moment, so it is worth a fresh read; but with Graph down the mirror is all there is.
    const snapshot = await tenant.mirror.fresh().catch(() => tenant.mirror.snapshot());
    const { policies: all, status, leases } = snapshot;
    const isAll = /^((all )?policies|all|)$/i.test(input.subject);
    // A fence that came back with an import would never come down.
    const policies = isAll ? all.filter(({ id }) => !snapshot.isFence(id)) : [findPolicy(all, input.subject)];
    const locations = snapshot.locations.filter(({ id, policy: held }) =>
      isAll
        ? !snapshot.isFence(id)
        : policies.some(({ policy }) => uses(policy, id, held.isTrusted === true)),
    );
    const names = await tenant.names.of(...policies.map(({ policy }) => policy));
    const incomplete = isAll && status.incomplete === true;
    const at = status.refreshedAt ?? clock.now();
    const head = await store.audit.chain.head();
    const { fileName, text } = exportPolicies(format, policies, names, {
      tenantId: store.tenantId,
      at,
      incomplete,
      auditHead: writeHead(head),
      locations,
      temporary: leases.map((lease) => ({
        policyId: lease.policyId,
        userId: lease.user.id,
        until: endOfLease(lease),
      })),
    });
    const contents = [
      count(policies.length, 'policy', 'policies'),
      format !== 'csv' &&
        locations.length > 0 &&
        `With ${count(locations.length, 'named location')}${status.lacksLocations ? ', as last read' : ''}`,
      isAll && all.length > policies.length && "Trips' fences are left out",
      incomplete && 'It may be incomplete: policies that use preview features could not be read',
      status.problem && `Graph is not answering, so it is as of ${new Date(at).toISOString()}`,
    ];
    return sendFile(
      call,
      { name: fileName, text },
      {
        contents: contents.filter(Boolean).join('. '),
        head,
        policyIds: isAll ? [] : policies.map(({ id }) => id),
      },
    );
  },
};
