// Words for the fields whose value is an object.
import { count, someOf } from '../../runtime/text/wording';
import { asText, listAt, valueAt, type Json } from '../json';
import { APP_CONTROL_MODES, GUEST_TYPES, PERSISTENCE, wordFor } from './vocabulary';

const text = (value: Json, path: string): string => asText(valueAt(value, path));

export function sayGuests(value: Json): string {
  const types = listAt(value, 'guestOrExternalUserTypes').map((type) => wordFor(GUEST_TYPES, type) ?? type);
  const tenants = listAt(value, 'externalTenants.members');
  const unlisted =
    text(value, 'externalTenants.membershipKind') === 'enumerated' ? 'no tenant' : 'any tenant';
  return `${types.join(', ')}; from ${tenants.length ? `tenants ${someOf(tenants, 1000)}` : unlisted}`;
}

export function sayFilter(value: Json): string {
  return `${text(value, 'mode') === 'exclude' ? 'Except' : 'Only'} where ${text(value, 'rule')}`;
}

export function sayFrequency(value: Json): string {
  const unit = text(value, 'type') === 'days' ? 'day' : 'hour';
  const period =
    text(value, 'frequencyInterval') === 'everyTime' ? 'time' : count(Number(text(value, 'value')), unit);
  const factor =
    text(value, 'authenticationType') === 'secondaryAuthentication' ? ', second factor only' : '';
  return `Every ${period}${factor}`;
}

export function sayPersistence(value: Json): string {
  const mode = text(value, 'mode');
  return wordFor(PERSISTENCE, mode) ?? mode;
}

export function sayAppControl(value: Json): string {
  const mode = text(value, 'cloudAppSecurityType');
  return wordFor(APP_CONTROL_MODES, mode) ?? mode;
}
