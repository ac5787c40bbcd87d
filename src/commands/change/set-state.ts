import { DISABLED, ENABLED, REPORT_ONLY } from '../../policy/policy';
import { updateStep } from '../../request/steps/build';
import { BULK_OPTIONS, REQUEST_OPTIONS, requestChange, targetsOf } from '../arguments/requesting';
import type { Command } from '../command';

function stateCommand(
  name: string,
  state: string,
  summary: string,
  title: (label: string) => string,
  example: string,
): Command {
  return {
    name,
    help: {
      usage: `${name} <policy>`,
      summary,
      examples: [`${name} CA101`, example],
      inMenu: state === ENABLED,
    },
    role: 'requester',
    subject: 'words',
    options: { ...BULK_OPTIONS, ...REQUEST_OPTIONS },
    pace: 'slow',
    run: (call) =>
      requestChange(call, async () => {
        const { policies, label, warnings } = await targetsOf(call);
        const steps = policies.map((saved) => updateStep(saved, { ...saved.policy, state }));
        return { title: title(label), steps, warnings };
      }),
  };
}

export const enable = stateCommand(
  'enable',
  ENABLED,
  'Request that a policy be switched on',
  (label) => `Enable ${label}`,
  'enable CA101 --at "tomorrow 18:00" --confirm-within 15m',
);

export const disable = stateCommand(
  'disable',
  DISABLED,
  'Request that a policy be switched off',
  (label) => `Disable ${label}`,
  'disable --match pilot --reason "Pilot is over"',
);

export const reportOnly = stateCommand(
  'report-only',
  REPORT_ONLY,
  'Request that a policy only report',
  (label) => `Set ${label} to report-only`,
  'report-only --all',
);
