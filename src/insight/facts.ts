// What the checks and `gaps` are told about the live tenant.
import { breakGlassGroups, readBreakGlass } from '../access/break-glass';
import type { Core } from '../changes/core';
import type { Catalog } from '../graph/catalog';
import type { Headcount } from '../graph/directory/census';
import type { Strengths } from '../policy/evaluate/strengths';
import type { Facts } from '../policy/checks';
import { referencesIn } from '../policy/fields/contents';
import type { Reference } from '../policy/names';
import { withoutLeased } from '../request/lease/lease';
import { MINUTE } from '../runtime/clock';
import { explain, Fault } from '../runtime/fault';
import { Refusal } from '../runtime/refusal';
import { sayDuration } from '../runtime/text/duration';
import { inSlices, mapOf } from '../runtime/work';
import { failoverPlans } from './failover/plans';
import { canBlockApps } from './watch/break-glass';

/** What cannot be read is left unknown, and the checks that need it say so. */
export async function gatherFacts(core: Core): Promise<{ facts: Facts; problems: string[]; basis: string }> {
  const { tenant, clock } = core;
  const problems: string[] = [];
  const orUnknown = <T>(reading: Promise<T>): Promise<T | undefined> =>
    reading.catch((error: unknown) => {
      if (!(error instanceof Fault || error instanceof Refusal)) throw error;
      problems.push(explain(error));
      return undefined;
    });
  const { policies, status, leases } = await tenant.mirror.snapshot();
  const contents = policies.map(({ policy }) => policy);
  const references = (await inSlices(mapOf(contents, referencesIn))).flat();
  const [names, breakGlass, securityDefaults, bot] = await Promise.all([
    tenant.names.lookUp(references),
    orUnknown(readBreakGlass(core)),
    orUnknown(tenant.policies.securityDefaultsOn()),
    policies.some(canBlockApps) ? orUnknown(tenant.ownApps.withinReach()) : undefined,
  ]);
  // A temporary exclusion does not protect a break-glass account.
  const leased = leases.filter(({ user }) => breakGlass?.some(({ id }) => id === user.id));
  const census = isCounted(tenant.census.latest, references) ? tenant.census.latest : undefined;
  if (tenant.census.problem) problems.push(tenant.census.problem);
  const facts: Facts = {
    policies: policies.map((saved) => ({ ...saved, policy: withoutLeased(saved, leased) })),
    now: clock.now(),
    locations: status.catalog.location,
    names,
    breakGlass,
    bot,
    breakGlassGroups: await orUnknown(breakGlassGroups(core, contents, breakGlass ?? [])),
    strengths: strengthsOf(status.catalog),
    census,
    securityDefaults,
    failovers: await failoverPlans(core),
    incomplete: status.incomplete,
  };
  const age = census && clock.now() - census.readAt;
  const basis =
    age === undefined
      ? 'Head counts are not known yet, so this takes one person for each group and role.'
      : `Memberships were read ${sayAge(age)} ago.`;
  return { facts, problems, basis };
}

export function sayAge(age: number): string {
  return age < MINUTE ? 'less than a minute' : sayDuration(age - (age % MINUTE));
}

/** Whether the members of every group and role among these have been read. */
export function isCounted(census: Headcount | undefined, references: readonly Reference[]): boolean {
  return references.every(({ kind, id }) => (kind !== 'group' && kind !== 'role') || census?.known.has(id));
}

export function strengthsOf({ strength }: Catalog): Strengths {
  return new Map(strength?.map(({ id, combinations = [] }) => [id, combinations]));
}
