import { ProtectedIdentities } from '../../access/protected';
import type { Proposal } from '../../changes/plan/proposal';
import { targetsPeople } from '../../policy/change/selectors';
import { exposureTo, withExcluded } from '../../policy/lockout';
import { REPORT_ONLY, type Policy } from '../../policy/policy';
import { inStartingState } from '../../policy/rules/judge';
import { createStep } from '../../request/steps/build';
import { Refusal } from '../../runtime/refusal';
import { shorten } from '../../runtime/text/wording';
import { fold } from '../arguments/find-policy';
import type { Call } from '../command';

/** A policy made in chat has a name of its own, enforces nothing yet and excludes whom the guard protects. */
export async function proposeNew(call: Call, draft: Policy, warnings: string[]): Promise<Proposal> {
  if (![REPORT_ONLY, inStartingState(draft).state].includes(draft.state)) {
    throw new Refusal(
      'A new policy always starts in report-only, or off where Graph has no report-only for it.',
      'Create it, then ask to enable it.',
    );
  }
  await requireUnusedName(call, draft);
  const identities = new ProtectedIdentities(call);
  const accounts = await identities.accounts();
  const { covered } = exposureTo(draft, await identities.from(draft));
  // An account that it does not cover today may join one of its groups tomorrow.
  const policy = inStartingState(
    withExcluded(draft, [...(targetsPeople(draft) ? accounts : []), ...covered]),
  );
  return {
    title: `Create "${policy.displayName}"`,
    steps: [createStep(policy)],
    confirmAlone: true,
    warnings: [
      ...(accounts.length
        ? []
        : ['No break-glass account is configured, so none is excluded and the policy cannot be enabled.']),
      ...warnings,
    ],
  };
}

/** Graph allows two policies of one name, but nobody could tell them apart in chat. */
async function requireUnusedName({ tenant }: Call, { displayName }: Policy): Promise<void> {
  const { policies } = await tenant.mirror.fresh();
  if (policies.some(({ policy }) => fold(policy.displayName) === fold(displayName))) {
    throw new Refusal(
      `A policy named "${displayName}" exists already.`,
      'Give another name, in the form or with --name, or update that policy.',
    );
  }
}

/** The name, with a number after it if a policy has it already. */
export function unusedName({ tenant }: Call, wanted: string): string {
  const taken = new Set(tenant.mirror.latest.policies.map(({ policy }) => fold(policy.displayName)));
  // Room for the number, within Graph's limit.
  const stem = shorten(wanted.trim(), 245);
  let name = stem;
  for (let number = 2; taken.has(fold(name)); number++) name = `${stem} (${number})`;
  return name;
}
