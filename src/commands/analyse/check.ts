import { withAcceptances, type Judged } from '../../insight/accepted';
import { gatherFacts } from '../../insight/facts';
import { runChecks, type CheckResult, type Finding } from '../../policy/checks';
import { sayTime } from '../../runtime/text/time';
import { inSlices } from '../../runtime/work';
import { fixButton } from '../../views/fixes';
import { listView, pagedRows, type Row } from '../../views/layouts/list';
import { mirrorNotes } from '../../views/mirror-notes';
import { button, type Color } from '../../views/view';
import type { Command } from '../command';

const FINDINGS_A_PAGE = 10;
const ACCEPTED_SHOWN = 3;
const RETURNED = {
  grown: 'This check now finds more than was accepted',
  unsure: 'It is not known whether this check finds more than was accepted',
};
const SEVERITIES: Record<CheckResult['severity'], [rank: number, badge: string, color: Color]> = {
  high: [0, 'High', 'Attention'],
  medium: [1, 'Medium', 'Warning'],
  low: [2, 'Low', 'Default'],
};

export const check: Command = {
  name: 'check',
  aliases: ['checks'],
  help: {
    usage: 'check [--all]',
    summary: 'Gaps and mistakes in your policies, each with its fix',
    examples: ['check', 'check --all'],
    inMenu: true,
  },
  role: 'reader',
  options: { all: 'flag', page: 'word' },
  async run(call) {
    const { input, tenant, clock, place } = call;
    const { facts, problems, basis } = await gatherFacts(call);
    const results = await withAcceptances(call, await inSlices(runChecks(facts)));
    const accepted = results.filter((result) => result.accepted?.standing === 'holds');
    const having = (status: CheckResult['status']): Judged[] =>
      results.filter((result) => result.status === status && !accepted.includes(result));
    const failed = having('fail').sort((a, b) => SEVERITIES[a.severity][0] - SEVERITIES[b.severity][0]);
    const entries = [
      ...[...failed, ...having('unknown')].flatMap((result) =>
        result.findings.map((finding) => ({ result, finding })),
      ),
      ...[...accepted, ...(input.has('all') ? having('pass') : [])].map((result) => ({
        result,
        finding: undefined,
      })),
    ];
    const { footer, warnings } = mirrorNotes(tenant.mirror.latest, clock.now());
    return listView({
      title: `${failed.length ? `${failed.length} of ${results.length} checks failed` : 'No check failed'}${accepted.length ? `, apart from ${accepted.length} accepted` : ''}`,
      subtitle: `${having('pass').length} passed and ${having('unknown').length} could not be decided. Only policies that are on count as protection.`,
      warnings: [...problems, ...warnings],
      ...pagedRows(
        entries,
        { command: 'check', data: input.toData(), page: input.page },
        ({ result, finding }) => toRow(result, finding, place.zone),
        FINDINGS_A_PAGE,
      ),
      buttons: input.has('all') ? [] : [button('Show passed checks too', 'check', { all: true })],
      footer: `${basis} ${footer}`,
    });
  },
};

function toRow(result: Judged, finding: Finding | undefined, zone: string): Row {
  const { id, title, status, severity, why, source, findings, accepted } = result;
  const about = source ? `${id} · ${source}` : id;
  if (accepted?.standing === 'holds') {
    const { request, approvers, until, reason } = accepted;
    return {
      title: `Not met: ${title}`,
      details: [
        `Accepted until ${sayTime(until, zone)} by ${approvers.join(' and ')}, in request #${request}: ${reason}`,
        ...findings.slice(0, ACCEPTED_SHOWN).map(({ text }) => text),
        findings.length > ACCEPTED_SHOWN ? `And ${findings.length - ACCEPTED_SHOWN} more.` : '',
        about,
      ],
      badge: 'Accepted',
      buttons: [button('Stop accepting', 'stop-accepting', { subject: id })],
    };
  }
  if (!finding) return { title, details: [about], badge: 'Pass', color: 'Good' };
  if (status === 'unknown')
    return { title: `Cannot tell: ${title}`, details: [finding.text, about], badge: 'Unknown' };
  const [, badge, color] = SEVERITIES[severity];
  return {
    title: `Not met: ${title}`,
    details: [
      finding.text,
      accepted ? `${RETURNED[accepted.standing]} in request #${accepted.request}.` : '',
      `${why} (${about})`,
    ],
    badge,
    color,
    buttons: [
      ...(finding.fix ? [fixButton(finding.fix)] : []),
      // One acceptance covers all of a check's findings.
      ...(finding === findings[0] ? [button('Accept', 'accept', { subject: id })] : []),
    ],
  };
}
