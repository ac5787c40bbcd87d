import { texts, type Button, type Text, type View } from '../view';
import { pagedFacts, toSections, type Fact } from './facts';
import { NO_PAGER, type Paging } from './paging';

export interface Details {
  title: string;
  status?: Text;
  subtitle?: string;
  warnings?: string[];
  facts: readonly Fact[];
  /** Leave it out only where the facts are few. */
  paging?: Paging;
  /** Adds a box whose text goes with the buttons as --reason. */
  asksForReason?: boolean;
  buttons?: Button[];
  footer?: string;
}

export function detailsView({
  title,
  status,
  subtitle = '',
  warnings,
  facts,
  paging,
  asksForReason = false,
  buttons = [],
  footer = '',
}: Details): View {
  const body = paging ? pagedFacts(facts, paging) : { sections: toSections(facts), pager: NO_PAGER };
  return {
    card: 'details',
    summary: title,
    data: { title, status, subtitle, warnings: texts(warnings), ...body, asksForReason, buttons, footer },
  };
}
