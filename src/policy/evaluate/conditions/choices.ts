const RISKS = ['none', 'low', 'medium', 'high'];

/** The parts of a scenario that take one of a few values, the most ordinary first. */
export const CHOICES = {
  platform: ['windows', 'macOS', 'iOS', 'android', 'linux', 'windowsPhone', 'other'],
  clientType: ['browser', 'mobileAppsAndDesktopClients', 'exchangeActiveSync', 'other'],
  signInRisk: RISKS,
  userRisk: RISKS,
  workloadRisk: RISKS,
  insiderRisk: ['none', 'minor', 'moderate', 'elevated'],
  flow: ['none', 'deviceCodeFlow', 'authenticationTransfer'],
} satisfies Record<string, readonly string[]>;

export type Choice = keyof typeof CHOICES;

export const LEGACY_CLIENTS: readonly string[] = ['exchangeActiveSync', 'other'];

/** Graph has two words for ActiveSync, which a sign-in does not tell apart. */
export function withoutAlias(value: string): string {
  return value === 'easSupported' ? 'exchangeActiveSync' : value;
}
