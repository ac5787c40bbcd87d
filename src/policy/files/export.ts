import { toCsv } from '../../runtime/text/csv';
import { count } from '../../runtime/text/wording';
import { describe, sayControls, sayState, type Line } from '../describe';
import { referencesIn } from '../fields/contents';
import type { Section } from '../fields/table';
import type { Location } from '../location/location';
import { describeLocation } from '../location/words';
import { withEnds, type Names } from '../names';
import type { Saved, SavedPolicy } from '../policy';

export type ExportFormat = 'json' | 'markdown' | 'csv';

export interface TemporaryExclusion {
  policyId: string;
  userId: string;
  until: number;
}

export interface ExportMeta {
  tenantId: string;
  at: number;
  /** Policies that use preview features could not be read. */
  incomplete: boolean;
  /** The head of the audit trail's chain. */
  auditHead?: string;
  temporary?: readonly TemporaryExclusion[];
  locations?: readonly Saved<Location>[];
}

type Writer = (policies: readonly SavedPolicy[], names: Names, meta: ExportMeta) => string;

const FORMATS: Record<ExportFormat, { extension: string; write: Writer }> = {
  json: { extension: 'json', write: asJson },
  markdown: { extension: 'md', write: asMarkdown },
  csv: { extension: 'csv', write: asCsv },
};

export function exportPolicies(
  format: ExportFormat,
  policies: readonly SavedPolicy[],
  names: Names,
  meta: ExportMeta,
): { fileName: string; text: string } {
  const { extension, write } = FORMATS[format];
  const only = policies.length === 1 ? policies[0]?.policy.displayName : undefined;
  const subject =
    only
      ?.toLowerCase()
      .match(/[a-z\d]+/g)
      ?.join('-')
      .slice(0, 60) ?? 'conditional-access';
  // CSV has no place for a note, so the name says it.
  const stem = `${subject}-${iso(meta.at).slice(0, 10)}${meta.incomplete ? '-incomplete' : ''}`;
  return { fileName: `${stem}.${extension}`, text: write(policies, names, meta) };
}

const iso = (time: number): string => new Date(time).toISOString();
const sayTime = (time: number | null): string =>
  time === null ? 'Not recorded' : `${iso(time).slice(0, 16).replace('T', ' ')} UTC`;

function marked(names: Names, id: string, { temporary = [] }: ExportMeta): Names {
  const own = temporary.filter(({ policyId }) => policyId === id);
  return withEnds(
    names,
    own.map(({ userId, until }) => [userId, sayTime(until)]),
  );
}

/** Graph's list form, so that other tools read it too, with the names that another tenant needs. */
function asJson(policies: readonly SavedPolicy[], names: Names, meta: ExportMeta): string {
  const table = new Map(
    policies
      .flatMap(({ policy }) => referencesIn(policy))
      .map(({ kind, id }) => [id, { id, type: kind, displayName: names.get(id) }]),
  );
  const temporary = (meta.temporary ?? []).filter(({ policyId }) =>
    policies.some(({ id }) => id === policyId),
  );
  const file = {
    tenantId: meta.tenantId,
    exportedAt: iso(meta.at),
    incomplete: meta.incomplete,
    auditHead: meta.auditHead,
    value: policies.map(({ id, changedAt, policy }) => ({
      id,
      modifiedDateTime: changedAt === null ? null : iso(changedAt),
      ...policy,
    })),
    namedLocations: meta.locations?.length
      ? meta.locations.map(({ id, policy }) => ({ id, ...policy }))
      : undefined,
    temporaryExclusions: temporary.length
      ? temporary.map((each) => ({ ...each, until: iso(each.until) }))
      : undefined,
    names: [...table.values()].filter(({ displayName }) => displayName),
  };
  return `${JSON.stringify(file, null, 2)}\n`;
}

/** One line in which nothing is a link, HTML, emphasis, a mention or the end of a table cell. */
function escape(text: string): string {
  return text
    .replace(/[\p{Cc}\u2028\u2029\u202A-\u202E\u2066-\u2069]+/gu, ' ')
    .replace(/[\\`*_[\]<>|~#&$@{}]|:(?=[^\s\d])|\.(?=\p{L})/gu, '\\$&');
}

function table(header: string[], rows: string[][]): string {
  const cells = [header, header.map(() => '---'), ...rows.map((row) => row.map(escape))];
  return cells.map((row) => `| ${row.join(' | ')} |`).join('\n');
}

function locationRows({ policy }: Saved<Location>): string[][] {
  return describeLocation(policy).map(({ label, values }) => [policy.displayName, label, values.join('; ')]);
}

function asMarkdown(policies: readonly SavedPolicy[], names: Names, meta: ExportMeta): string {
  const summary = policies.map(({ policy, changedAt }, index) => [
    String(index + 1),
    policy.displayName,
    sayState(policy),
    sayControls(policy, names),
    sayTime(changedAt),
  ]);
  const details = policies.flatMap(({ id, policy, changedAt, preview }, index) => [
    `## ${index + 1}. ${escape(policy.displayName)}`,
    `**${escape(sayState(policy))}.** Id: ${escape(id)}. Last changed: ${sayTime(changedAt)}.${preview ? ' Uses preview features.' : ''}`,
    table(
      ['Part', 'Setting', 'Value'],
      describe(policy, marked(names, id, meta)).map(({ section, label, values }) => [
        section,
        label,
        values.join('; '),
      ]),
    ),
  ]);
  const blocks = [
    '# Conditional Access policies',
    `${count(policies.length, 'policy', 'policies')} of tenant ${escape(meta.tenantId)}, exported ${sayTime(meta.at)}.`,
    ...(meta.auditHead ? [`Audit head: \`${meta.auditHead}\``] : []),
    ...(meta.incomplete
      ? ['> **This list may be incomplete.** Policies that use preview features could not be read.']
      : []),
    table(['No.', 'Policy', 'State', 'Controls', 'Last changed'], summary),
    ...details,
    ...(meta.locations?.length
      ? ['## Named locations', table(['Location', 'Setting', 'Value'], meta.locations.flatMap(locationRows))]
      : []),
  ];
  return `${blocks.join('\n\n')}\n`;
}

const SECTIONS: Section[] = ['Who', 'What', 'When', 'Grant', 'Session', 'Other'];

function asCsv(policies: readonly SavedPolicy[], names: Names, meta: ExportMeta): string {
  const cell = (lines: Line[], section: Section): string =>
    lines
      .filter((line) => line.section === section)
      .map(({ label, values }) => `${label}: ${values.join('; ')}`)
      .join('\n');
  return toCsv(
    ['Name', 'State', ...SECTIONS, 'Preview', 'Last changed', 'Id'],
    policies.map(({ id, policy, changedAt, preview }) => {
      const lines = describe(policy, marked(names, id, meta));
      return [
        policy.displayName,
        sayState(policy),
        ...SECTIONS.map((section) => cell(lines, section)),
        preview ? 'Yes' : 'No',
        changedAt === null ? '' : iso(changedAt),
        id,
      ];
    }),
  );
}
