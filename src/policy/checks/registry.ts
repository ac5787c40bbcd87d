// Every check. Adding one is an entry here or in enforced/protections.ts, and a row in docs/checks.md.
import { DISABLED, REPORT_ONLY } from '../policy';
import type { Check } from './check';
import { PROTECTIONS } from './enforced/protections';
import { policiesForNobody, redundantPolicies } from './enforced/surplus';
import { allowingForDoubt, mayNameBreakGlass, unknownAt } from './doubts';
import { brokenFailovers } from './failover';
import * as mistakes from './mistakes';
import * as tenant from './tenant';

// prettier-ignore
export const CHECKS: readonly Check[] = allowingForDoubt([
  ...PROTECTIONS,
  {
    id: 'break-glass-configured', severity: 'high', title: 'There are two break-glass accounts',
    why: 'They are the way back in when a policy locks everyone out, and one alone can fail.',
    run: tenant.tooFewBreakGlass,
  },
  {
    id: 'break-glass-excluded', severity: 'high', title: 'Enabled policies exclude the break-glass accounts',
    why: 'An emergency account that a policy covers can be locked out with everyone else.',
    run: mistakes.breakGlassCovered(true),
    obstacle: mayNameBreakGlass(true),
  },
  {
    id: 'break-glass-excluded-drafts', severity: 'low', title: 'Report-only and disabled policies exclude them too',
    why: 'One click in Entra switches such a policy on, with no lockout guard.',
    run: mistakes.breakGlassCovered(false),
    obstacle: mayNameBreakGlass(false),
  },
  {
    id: 'bot-excluded', severity: 'high', title: 'Enabled policies exclude the bot itself',
    why: 'If the bot is blocked, it can neither answer, roll back nor end an exclusion.',
    run: mistakes.botCovered,
    obstacle: unknownAt('state', 'conditions.clientApplications'),
  },
  {
    id: 'block-without-exclusion', severity: 'high', title: 'A block on all users and apps spares some account',
    why: 'If its conditions ever match the administrators, nobody is left to undo it.',
    run: mistakes.blocksWithoutExclusion,
    obstacle: unknownAt('state', 'conditions', 'grantControls.builtInControls'),
  },
  {
    id: 'deleted-references', severity: 'medium', title: 'Policies refer only to objects that exist',
    why: 'A deleted group or location no longer includes or excludes anyone.',
    run: mistakes.deletedReferences,
  },
  {
    id: 'retired-grant', severity: 'medium', title: 'No policy uses the retired approved client app grant',
    why: 'Since 30 June 2026 such a policy can only be disabled or deleted. App protection policies take its place.',
    run: mistakes.retiredGrant,
    obstacle: unknownAt('grantControls.builtInControls'),
  },
  {
    id: 'never-applies', severity: 'medium', title: 'Every policy can apply to some sign-in',
    why: 'A policy that includes nothing, or excludes all it includes, only looks like protection.',
    run: mistakes.neverApplies,
    obstacle: unknownAt('conditions'),
  },
  {
    id: 'no-controls', severity: 'medium', title: 'Every policy has a control',
    why: 'A policy with no grant or session control does nothing when it applies.',
    run: mistakes.noControls,
    obstacle: unknownAt('grantControls', 'sessionControls'),
  },
  {
    id: 'unreadable-device-filter', severity: 'medium', title: 'Device filters are well formed',
    why: 'Nobody can tell which devices a malformed rule covers.',
    run: mistakes.unreadableFilter,
    obstacle: unknownAt('conditions.devices'),
  },
  {
    id: 'combined-risks', severity: 'medium', title: 'User risk and sign-in risk are in separate policies',
    why: 'All conditions must hold at once, so a policy with both misses either risk alone.',
    run: mistakes.combinedRisks,
    obstacle: unknownAt('conditions.signInRiskLevels', 'conditions.userRiskLevels'),
  },
  {
    id: 'many-exclusions', severity: 'medium', title: 'No enabled policy excludes more than 10 users by name',
    why: 'Exceptions that are added one by one are seldom taken out again.',
    run: mistakes.manyExclusions,
    obstacle: unknownAt('state', 'conditions.users.excludeUsers'),
  },
  {
    id: 'forgotten-report-only', severity: 'medium', title: 'No policy has sat in report-only for over 30 days',
    why: 'A report-only policy protects nobody.',
    run: mistakes.leftIn(REPORT_ONLY, 30, 'enable'),
    obstacle: unknownAt('state'),
  },
  {
    id: 'forgotten-disabled', severity: 'low', title: 'No policy has been off for over 180 days',
    why: "Unless it is kept for emergencies, it is clutter that counts towards the tenant's limit.",
    run: mistakes.leftIn(DISABLED, 180, 'delete'),
    obstacle: unknownAt('state'),
  },
  {
    id: 'duplicate-policies', severity: 'low', title: 'No two policies have the same settings',
    why: 'An exclusion added to one copy has no effect while the other still applies.',
    run: mistakes.duplicateSettings,
    obstacle: unknownAt('conditions', 'grantControls', 'sessionControls'),
  },
  {
    id: 'duplicate-names', severity: 'low', title: 'No two policies have the same name',
    why: 'People reading a log or an approval will take one for the other.',
    run: mistakes.duplicateNames,
    obstacle: unknownAt('displayName'),
  },
  {
    id: 'wide-trusted-location', severity: 'medium', title: 'Trusted locations are narrow',
    why: 'A range wider than /16, or /32 in IPv6, probably trusts strangers too.',
    run: tenant.wideTrustedRanges,
  },
  {
    id: 'security-defaults', severity: 'medium', title: 'Security defaults are off',
    why: 'While they are on, no Conditional Access policy can be enabled.',
    run: tenant.securityDefaultsOn,
  },
  {
    id: 'failover-plans', severity: 'high', title: 'Every fail-over plan can be used',
    why: 'An outage is the worst time to find that it cannot.',
    run: brokenFailovers,
  },
  {
    id: 'policy-limit', severity: 'low', title: 'There is room for more policies',
    why: 'At the limit, an urgent policy cannot be created.',
    run: tenant.nearPolicyLimit,
  },
  {
    id: 'redundant-policies', severity: 'low', title: 'Every enabled policy adds something', isAdvice: true,
    why: 'An exclusion from one policy has no effect while another does the same, and each takes up room.',
    run: redundantPolicies,
  },
  {
    id: 'applies-to-nobody', severity: 'low', title: 'Every enabled policy covers somebody', isAdvice: true,
    why: 'A policy on an empty group only looks like protection.',
    run: policiesForNobody,
  },
]);
