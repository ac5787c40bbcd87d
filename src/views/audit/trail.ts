import { sayShortTime } from '../../runtime/text/time';
import type { TrailEntry } from '../../store/tables/audit';
import type { Row } from '../layouts/list';
import { button, type Color } from '../view';

const COLORS: Partial<Record<TrailEntry['event'], Color>> = {
  applied: 'Good',
  approved: 'Good',
  written: 'Good',
  rejected: 'Attention',
  failed: 'Attention',
  refused: 'Attention',
  joined: 'Warning',
  stale: 'Warning',
  unknown: 'Warning',
};

export function trailRow({ at, event, actor, request, summary }: TrailEntry, zone: string): Row {
  return {
    title: request ? `#${request} ${actor.name}` : actor.name,
    details: [summary.replaceAll('\n', ' '), sayShortTime(at, zone)],
    badge: event,
    color: COLORS[event],
    open: request ? button(`Open request ${request}`, 'requests', { subject: String(request) }) : undefined,
  };
}
