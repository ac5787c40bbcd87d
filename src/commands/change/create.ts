import type { Proposal } from '../../changes/plan/proposal';
import { normalise } from '../../policy/fields/normalise';
import { EDITABLE, type Section } from '../../policy/fields/table';
import { REPORT_ONLY, type Policy } from '../../policy/policy';
import type { Template } from '../../policy/templates';
import type { View } from '../../views/view';
import { EDIT_OPTIONS } from '../arguments/edit-options';
import { applyEdits } from '../arguments/edits';
import { REQUEST_OPTIONS, requestChange } from '../arguments/requesting';
import type { Call, Command } from '../command';
import { policyForm } from './editor/policy-form';
import { createForm } from './forms';
import { proposeNew, unusedName } from './new-policy';
import { BLANK, findTemplate, isBlank, templates } from './templates';

export const create: Command = {
  name: 'create',
  aliases: ['new'],
  help: {
    usage: 'create <template>|blank [--name N] [edits]',
    summary: 'Create a report-only policy from a template, or from nothing',
    examples: [
      'create mfa-admins',
      'create mfa-sign-in-risk --name "CA002: Risky sign-ins" --include-group "Pilot Ring 1"',
      'create blank',
      'create blank --name "CA003: Short sessions" --include-group Sales --include-app All --sign-in-frequency 8h',
    ],
    inMenu: true,
  },
  role: 'requester',
  subject: 'words',
  options: { ...EDIT_OPTIONS, ...REQUEST_OPTIONS },
  pace: 'slow',
  run(call) {
    const { input } = call;
    if (!input.subject) return templates.run(call);
    if (isBlank(input.subject)) {
      const hasSettings = Object.keys(EDIT_OPTIONS).some((option) => option !== 'name' && input.has(option));
      return hasSettings
        ? requestChange(call, () => propose(call, { policy: blankPolicy(call) }))
        : blankForm(call);
    }
    const template = findTemplate(call.templates, input.subject);
    const missing = template.needs.filter((need) => !SUPPLIED_BY[need].some((option) => input.has(option)));
    return missing.length
      ? createForm(call, template, missing)
      : requestChange(call, () => propose(call, template));
  },
};

export const templateForm: Command = {
  name: 'template-form',
  role: 'requester',
  subject: 'words',
  run(call) {
    if (isBlank(call.input.subject)) return blankForm(call);
    const template = findTemplate(call.templates, call.input.subject);
    return createForm(call, template, template.needs);
  },
};

const including = (wanted: Section): string[] =>
  EDITABLE.filter(({ section, effect }) => section === wanted && effect === 'scope').map(
    ({ option }) => option,
  );

const SUPPLIED_BY = {
  who: [...including('Who'), 'patch'],
  app: [...including('What'), 'patch'],
  location: ['include-location', 'exclude-location', 'patch'],
};

function blankPolicy(call: Call): Policy {
  return normalise({
    displayName: call.input.one('name') ?? unusedName(call, 'New policy'),
    state: REPORT_ONLY,
  });
}

function blankForm(call: Call): Promise<View> {
  return policyForm(call, {
    command: 'create',
    subject: BLANK,
    title: 'New policy',
    policy: blankPolicy(call),
  });
}

async function propose(
  call: Call,
  { policy, caution }: Pick<Template, 'policy' | 'caution'>,
): Promise<Proposal> {
  const {
    policies: [edited = policy],
    warnings,
  } = await applyEdits(call, [policy], 'template');
  return proposeNew(call, edited, [...(caution ? [caution] : []), ...warnings]);
}
