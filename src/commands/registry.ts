import { audit } from './records/audit';
import { backup, backups } from './go-back/backup';
import { cancel } from './requests/cancel';
import { check } from './analyse/check';
import type { Command } from './command';
import { approvals, watch } from './set-up/conversations';
import { create, templateForm } from './change/create';
import { DECISIONS } from './requests/decide';
import { deletePolicy } from './change/delete';
import { doctor } from './set-up/doctor';
import { exclude, exclusionForm } from './exclusions/start';
import { endExclusion, exclusions, extend, requestExtension } from './exclusions/in-force';
import { exportCommand } from './records/export';
import { help } from './set-up/help';
import { history } from './go-back/history';
import { impact } from './analyse/impact';
import { importCommand, importMapped } from './records/import';
import { list } from './look/list';
import { refresh } from './look/refresh';
import { requests } from './requests/open';
import { restore } from './go-back/restore';
import { disable, enable, reportOnly } from './change/set-state';
import { show } from './look/show';
import { templates } from './change/templates';
import { reverse, undo } from './go-back/undo';
import { edit, update } from './change/update';
import { welcome } from './set-up/welcome';
import { whatif } from './analyse/whatif';
import { whoami } from './set-up/whoami';

const under = (topic: string, commands: Command[]): Command[] =>
  commands.map((command) => ({ ...command, topic }));

/**
 * Help, "did you mean" and the Teams command menu all come from this list, in this order.
 * Posted cards carry these names and their options, so neither may be renamed.
 */
export const COMMANDS: readonly Command[] = [
  ...under('Look', [list, show, refresh]),
  ...under('Change', [templates, create, update, enable, disable, reportOnly, deletePolicy]),
  ...under('Requests and exclusions', [requests, cancel, exclude, exclusions]),
  ...under('Know before you approve', [whatif, impact, check]),
  ...under('Go back', [history, restore, undo, backup, backups]),
  ...under('Files and records', [exportCommand, importCommand, audit]),
  ...under('Set-up', [approvals, watch, doctor, whoami, welcome, help]),
  // Only a card's button runs these.
  ...DECISIONS,
  ...[templateForm, edit, exclusionForm, endExclusion, extend, requestExtension, reverse, importMapped],
];
