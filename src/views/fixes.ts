import type { Fix } from '../policy/checks';
import { replacing } from '../request/notice';
import { button, type Button } from './view';

/** Drafts the fix of a finding. It still needs approval. */
export function fixButton(fix: Fix): Button {
  if (fix.kind === 'template')
    return button('Create from template', 'template-form', { subject: fix.template });
  if (fix.kind === 'edit-location')
    return button('Edit the location', 'location-update', { subject: fix.locationId });
  const subject = fix.policyId;
  switch (fix.kind) {
    case 'update':
      return button('Request the fix', 'update', { subject, ...fix.options });
    case 'exclude-break-glass':
      return button('Exclude break-glass accounts', 'update', { subject, 'exclude-break-glass': true });
    case 'replace':
      return { ...replacing(subject), inputs: 'auto' };
    case 'edit':
      return button('Edit the policy', 'update', { subject });
    default:
      return button(`Request to ${fix.kind} it`, fix.kind, { subject });
  }
}
