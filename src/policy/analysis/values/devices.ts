// One device for each way in which the policies' filters can treat one.
import { Refusal } from '../../../runtime/refusal';
import { shorten } from '../../../runtime/text/wording';
import { mapOf, type Work } from '../../../runtime/work';
import { COLLECTIONS, type AttributeValue, type Device } from '../../evaluate/conditions/device';
import {
  comparisonsIn,
  parseDeviceRule,
  type Compared,
  type DeviceRule,
} from '../../evaluate/conditions/device-filter';
import { asText, valueAt } from '../../json';
import type { Policy } from '../../policy';

export interface DeviceValue {
  device: Device;
  /** Compliant, or hybrid joined. */
  isManaged: boolean;
  words: string;
}

/** Past this many combinations of attributes, a filter is taken as something that may or may not hold. */
const MOST_DEVICES = 20_000;
const MOST_PARTS = 8;

const INTUNE = '0000000a-0000-0000-c000-000000000000';
const FIXED: Record<string, AttributeValue[]> = {
  isCompliant: [false, true],
  trustType: ['Workplace', 'AzureAD', 'ServerAD'],
};
const JOINS: Record<string, string> = {
  Workplace: 'registered',
  AzureAD: 'joined',
  ServerAD: 'hybrid joined',
};

/** `undecided` are the rules for which the devices are not all that there can be. */
export function* devicesOf(
  policies: readonly Policy[],
): Work<{ values: DeviceValue[]; undecided: Set<string> }> {
  const [rules, undecided] = [[] as DeviceRule[], new Set<string>()];
  let compared: Compared[] = [];
  for (const text of new Set(policies.map(ruleOf).filter(Boolean))) {
    yield;
    try {
      const more = [...compared, ...comparisonsIn(text)];
      const total = [...attributesOf(more).values()].reduce(
        (product, { length }) => product * (length || Infinity),
        1,
      );
      if (total > MOST_DEVICES) undecided.add(text);
      else [compared, rules[rules.length]] = [more, parseDeviceRule(text)];
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
    }
  }
  const bySignature = new Map<string, DeviceValue>();
  const tryOut = (device: Device): void => {
    const isManaged =
      device !== 'unregistered' && (device.isCompliant === true || device.trustType === 'ServerAD');
    const signature = [isManaged, ...rules.map((rule) => rule(device))].join();
    if (!bySignature.has(signature)) bySignature.set(signature, { device, isManaged, words: say(device) });
  };
  tryOut('unregistered');
  yield* mapOf(combinationsOf([...attributesOf(compared)]), tryOut, 20);
  return { values: [...bySignature.values()], undecided };
}

/** The first attribute changes fastest. */
function* combinationsOf([first, ...rest]: [string, AttributeValue[]][]): Generator<
  Record<string, AttributeValue>
> {
  if (!first) yield {};
  else
    for (const others of combinationsOf(rest))
      for (const value of first[1]) yield { [first[0]]: value, ...others };
}

export function ruleOf(policy: Policy): string {
  return asText(valueAt(policy, 'conditions.devices.deviceFilter.rule'));
}

/** For each attribute, values that between them meet its comparisons in every possible way. None if there are too many. */
function attributesOf(compared: readonly Compared[]): Map<string, AttributeValue[]> {
  const values = new Map(Object.entries(FIXED));
  for (const name of new Set(compared.map(({ attribute }) => attribute))) {
    const own = compared.filter(({ attribute }) => attribute === name);
    const texts = (...operators: string[]): string[] => [
      ...new Set(
        own.flatMap(({ operator, value }) => (operators.includes(operator) && value !== null ? value : [])),
      ),
    ];
    const parts = COLLECTIONS.includes(name)
      ? texts('eq', 'in', 'contains', 'startswith', 'endswith')
      : texts('contains');
    if (values.has(name)) continue;
    const subsets =
      parts.length > MOST_PARTS
        ? []
        : parts.reduce<string[][]>((all, part) => [...all, ...all.map((some) => [...some, part])], [[]]);
    const spelt = ['', ...texts('startswith')].flatMap((start) =>
      ['', ...texts('endswith')].flatMap((end) => subsets.map((some) => [start, ...some, end].join('~'))),
    );
    const absent = own.some(({ value }) => value === null) ? [null] : [];
    const plain = [...spelt, ...texts('eq', 'in')];
    values.set(name, subsets.length ? [...(COLLECTIONS.includes(name) ? subsets : plain), ...absent] : []);
  }
  // Only a managed device has extension attributes, and one that is enrolled is that without being compliant.
  if (
    compared.some(({ attribute }) => attribute.startsWith('extensionAttribute')) &&
    values.get('mdmAppId')?.length !== 0
  )
    values.set('mdmAppId', ['', ...(values.get('mdmAppId') ?? [INTUNE])]);
  return values;
}

function say(device: Device): string {
  if (device === 'unregistered') return 'an unregistered device';
  const { isCompliant, trustType, ...others } = device;
  const traits = Object.entries(others).flatMap(([name, value]) => {
    const text = [value].flat().join(' ').replaceAll('~', ' ').trim();
    if (text === INTUNE) return 'Intune enrolment';
    return text ? `${name} "${shorten(text, 40)}"` : [];
  });
  const kind = `a ${isCompliant ? 'compliant ' : ''}${trustType === 'Workplace' && isCompliant ? '' : `${JOINS[asText(trustType)] ?? ''} `}device`;
  return traits.length ? `${kind} with ${traits.join(' and ')}` : kind;
}
