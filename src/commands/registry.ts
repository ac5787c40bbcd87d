import { accept, stopAccepting } from './analyse/accept';
import { check } from './analyse/check';
import { gaps } from './analyse/gaps';
import { impact } from './analyse/impact';
import { whatif } from './analyse/whatif';
import { why } from './analyse/why';
import { copy, copyForm } from './change/copy';
import { create, templateForm } from './change/create';
import { deletePolicy } from './change/delete';
import { replace } from './change/replace';
import { disable, enable, reportOnly } from './change/set-state';
import { submitForm } from './change/submit-form';
import { templates } from './change/templates';
import { edit, update } from './change/update';
import type { Command } from './command';
import { endExclusion, exclusions, extend, requestExtension } from './exclusions/in-force';
import { exclude, exclusionForm } from './exclusions/start';
import { travel } from './exclusions/travel';
import { backup, backups } from './go-back/backup';
import { history } from './go-back/history';
import { restore } from './go-back/restore';
import { reverse, undo } from './go-back/undo';
import { createLocation, deleteLocation, updateLocation } from './locations/change';
import { location, locations } from './locations/look';
import { list } from './look/list';
import { refresh } from './look/refresh';
import { show } from './look/show';
import { audit, auditPeriod } from './records/audit';
import { exportCommand } from './records/export';
import { importCommand, importMapped } from './records/import';
import { cancel } from './requests/cancel';
import { comment } from './requests/comment';
import { DECISIONS } from './requests/decide';
import { requests } from './requests/open';
import { approvals, watch } from './set-up/conversations';
import { doctor } from './set-up/doctor';
import { help } from './set-up/help';
import { notify } from './set-up/notify';
import { welcome } from './set-up/welcome';
import { whoami } from './set-up/whoami';

const under = (topic: string, commands: Command[]): Command[] =>
  commands.map((command) => ({ ...command, topic }));

/**
 * Help, "did you mean" and the Teams command menu all come from this list, in this order.
 * Posted cards carry these names and their options, so neither may be renamed.
 */
export const COMMANDS: readonly Command[] = [
  ...under('Look', [list, show, refresh]),
  ...under('Help someone who is blocked', [why]),
  ...under('Change', [templates, create, copy, update, enable, disable, reportOnly, deletePolicy, replace]),
  ...under('Named locations', [locations, location, createLocation, updateLocation, deleteLocation]),
  ...under('Requests and exclusions', [requests, comment, cancel, exclude, travel, exclusions]),
  ...under('Know before you approve', [whatif, impact, gaps, check, accept]),
  ...under('Go back', [history, restore, undo, backup, backups]),
  ...under('Files and records', [exportCommand, importCommand, audit]),
  ...under('Set-up', [approvals, watch, notify, doctor, whoami, welcome, help]),
  // Only a card's button runs these.
  ...DECISIONS,
  ...[copyForm, submitForm, stopAccepting, auditPeriod],
  ...[templateForm, edit, exclusionForm, endExclusion, extend, requestExtension, reverse, importMapped],
];
