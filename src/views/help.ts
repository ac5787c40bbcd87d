import type { Button, View } from './view';

export interface HelpEntry {
  term: string;
  meaning: string;
  /** What a click on the entry does. */
  open?: Button;
}

export function helpView(
  title: string,
  subtitle: string,
  sections: readonly { heading: string; entries: readonly HelpEntry[] }[],
  buttons: Button[],
): View {
  const shown = sections.filter(({ entries }) => entries.length > 0);
  return { card: 'help', summary: title, data: { title, subtitle, sections: shown, buttons } };
}
