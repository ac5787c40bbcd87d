// What a set of policies asks of one kind of client and device, and how two such sets compare.
import type { Maybe } from '../../coverage';
import { LEGACY_CLIENTS } from '../conditions/choices';
import { implies, MANAGED_DEVICE, type Demand } from '../demands';
import type { Scenario } from '../scenario';
import type { Change } from './tally';

/** Bit sets of the policies that certainly apply, and of those that do or may. */
export interface Applying {
  least: bigint;
  most: bigint;
}

interface Traits {
  legacy: boolean;
  compliant: boolean;
  hybridJoined: boolean;
}

/** The ways left to meet a demand: none if it blocks, undefined if the device meets it unasked. */
function waysLeft(demand: Demand, { legacy, compliant, hybridJoined }: Traits): Demand | undefined {
  if (compliant && demand.includes('compliantDevice')) return undefined;
  if (hybridJoined && demand.includes('domainJoinedDevice')) return undefined;
  // A legacy client cannot show a prompt of any kind.
  return legacy ? [] : demand.filter((control) => control !== 'block' && !MANAGED_DEVICE.includes(control));
}

class Course {
  blockers = 0n;
  /** Each distinct prompt, with the policies that raise it and the policies that cover it. */
  private readonly prompts: { raisedBy: bigint; coveredBy: bigint }[];

  constructor(policies: readonly Demand[][], traits: Traits) {
    const found = new Map<string, { ways: Demand; bits: bigint }>();
    policies.forEach((demands, position) => {
      const bit = 1n << BigInt(position);
      for (const ways of demands.map((demand) => waysLeft(demand, traits))) {
        if (ways?.length === 0) this.blockers |= bit;
        else if (ways) found.set(ways.join(), { ways, bits: (found.get(ways.join())?.bits ?? 0n) | bit });
      }
    });
    const all = [...found.values()];
    this.prompts = all.map(({ ways, bits }) => ({
      raisedBy: bits,
      coveredBy: all.reduce((sum, other) => (implies(other.ways, ways) ? sum | other.bits : sum), 0n),
    }));
  }

  compare(before: Applying, after: Applying): Change {
    const was = this.blocks(before);
    const is = this.blocks(after);
    if (was === null || is === null) return 'unknown';
    if (was || is) return was === is ? 'unchanged' : is ? 'newlyBlocked' : 'newlyAllowed';
    if (this.asksMore(after.most, before.least)) {
      return this.asksMore(after.least, before.most) ? 'newlyChallenged' : 'unknown';
    }
    if (!this.asksMore(before.most, after.least)) return 'unchanged';
    return this.asksMore(before.least, after.most) ? 'newlyAllowed' : 'unknown';
  }

  private blocks({ least, most }: Applying): Maybe {
    return (least & this.blockers) !== 0n || ((most & this.blockers) !== 0n && null);
  }

  private asksMore(one: bigint, other: bigint): boolean {
    return this.prompts.some(
      ({ raisedBy, coveredBy }) => (other & coveredBy) === 0n && (one & raisedBy) !== 0n,
    );
  }
}

const equals = (value: unknown, wanted: unknown): Maybe => (value === undefined ? null : value === wanted);
const both = (known: Maybe): boolean[] => (known === null ? [false, true] : [known]);
const digit = (known: Maybe): number => (known === null ? 2 : Number(known));

export class Hurdles {
  private readonly courses = new Map<number, Course[]>();

  /** Bit n stands for `policies[n]`. */
  constructor(private readonly policies: readonly Demand[][]) {}

  /** Where the client or device is not known, every possibility must agree. */
  compare(scenario: Scenario, before: Applying, after: Applying): Change {
    let agreed: Change | undefined;
    for (const course of this.coursesFor(scenario)) {
      const change = course.compare(before, after);
      if (agreed && agreed !== change) return 'unknown';
      agreed = change;
    }
    return agreed ?? 'unknown';
  }

  mayBlock(scenario: Scenario, policies: bigint): boolean {
    return this.coursesFor(scenario).some((course) => (course.blockers & policies) !== 0n);
  }

  private coursesFor({ clientType, device }: Scenario): Course[] {
    const isLegacy = clientType === undefined ? null : LEGACY_CLIENTS.includes(clientType);
    const isCompliant = device !== 'unregistered' && equals(device?.isCompliant, true);
    const isHybrid = device !== 'unregistered' && equals(device?.trustType, 'ServerAD');
    const key = digit(isLegacy) * 9 + digit(isCompliant) * 3 + digit(isHybrid);
    const known = this.courses.get(key);
    if (known) return known;
    const courses = both(isLegacy).flatMap((legacy) =>
      both(isCompliant).flatMap((compliant) =>
        both(isHybrid).map((hybridJoined) => new Course(this.policies, { legacy, compliant, hybridJoined })),
      ),
    );
    this.courses.set(key, courses);
    return courses;
  }
}
