// What commands return: the name of a template in cards/, and its data. Every text in the data is shown as text.
import type { JsonObject } from '../policy/json';
import type { Notice, Offer } from '../request/notice';
import { shorten } from '../runtime/text/wording';

export const CARDS = [
  'details',
  'drift',
  'form',
  'help',
  'impact',
  'json',
  'list',
  'notice',
  'request',
  'rollout',
  'welcome',
  'why',
] as const;

export interface View {
  card: (typeof CARDS)[number];
  /** The card in a line: for notifications, and as the answer to a click that is refused. */
  summary: string;
  data: object;
  /** The card is of this request as of this revision, and is to be edited whenever the request changes. */
  tracks?: { request: number; revision: number };
  /** Says which command a message in plain words was taken for. Any card shows it, as its last line. */
  understood?: string;
}

export type Color = 'Default' | 'Good' | 'Warning' | 'Attention' | 'Accent';

export interface Text {
  text: string;
  color: Color;
}

export function coloured(text: string, color: Color = 'Default'): Text {
  return { text, color };
}

/** Templates repeat over objects, not strings. */
export function texts(lines: readonly string[] = [], limit = 1500): { text: string }[] {
  return lines
    .flatMap((line) => line.split('\n'))
    .filter(Boolean)
    .map((line) => ({ text: shorten(line, limit) }));
}

export interface Button extends Offer {
  data: JsonObject;
  /** Whether the card's inputs are sent with it. */
  inputs: 'auto' | 'none';
  /** It goes in the overflow menu. */
  isRare?: boolean;
}

export function button(title: string, command: string, data: JsonObject = {}): Button {
  return { title, command, data, inputs: 'auto' };
}

export const STYLES = {
  good: 'good',
  neutral: 'emphasis',
  warning: 'warning',
  attention: 'attention',
} as const;

export function noticeView({ tone, title, lines, offers = [] }: Notice, footer = ''): View {
  const buttons = offers.map(({ title, command, data, opensDialog }) => ({
    ...button(title, command, data),
    opensDialog,
  }));
  const data = {
    style: STYLES[tone],
    title: shorten(title, 1500),
    lines: texts(lines, 700).slice(0, 40),
    buttons,
    footer,
  };
  return {
    card: 'notice',
    summary: [title, ...(lines ?? []), footer].filter(Boolean).join(' ').replaceAll('\n', ' '),
    data,
  };
}
