// Small random tenants, and what Entra does to each sign-in, worked out by trying them all. Nothing here is from src.
import fc from 'fast-check';

const id = (n: number) => `00000000-0000-4000-8000-${String(n).padStart(12, '0')}`;
export const [ANN, SALES, STAFF, WIKI, PAYROLL, OFFICE, PARTNER, NORDICS, BOB] = [
  1, 2, 3, 4, 5, 6, 7, 8, 9,
].map(id);
export const [VPN, BRANCH, ROBOT, SCRIPT] = [10, 11, 12, 13].map(id);
const MFA_TRUSTED_IPS = '00000000-0000-0000-0000-000000000000';
const [SECURITY_INFO, REGISTER_DEVICE] = ['urn:user:registersecurityinfo', 'urn:user:registerdevice'];
const ADMIN = '62e90394-69f5-4237-9190-012177145e10';
const [EXCHANGE, SHAREPOINT] = [2, 3].map((n) => `0000000${n}-0000-0ff1-ce00-000000000000`);
const ENROLMENT = 'd4ebce55-015a-49b5-a083-c84d1797ae8c';
const PHISHING_RESISTANT = '00000000-0000-0000-0000-000000000004';

export const RAW_LOCATIONS = [
  { id: OFFICE, displayName: 'Office', isTrusted: true, ipRanges: [{ cidrAddress: '192.0.2.0/25' }] },
  {
    id: PARTNER,
    displayName: 'Partner',
    ipRanges: [{ cidrAddress: '192.0.2.64/26' }, { cidrAddress: '198.51.100.0/24' }],
  },
  {
    id: NORDICS,
    displayName: 'Nordics',
    countriesAndRegions: ['NO'],
    includeUnknownCountriesAndRegions: true,
  },
];

/** The same, after the office has moved to the range next door. */
export const MOVED_LOCATIONS = RAW_LOCATIONS.with(0, {
  ...RAW_LOCATIONS[0],
  ipRanges: [{ cidrAddress: '192.0.2.64/26' }, { cidrAddress: '192.0.2.128/25' }],
} as any);

const has = (list: string[] = [], ...values: string[]) => values.some((value) => list.includes(value));
const one = (...values: any[]) => fc.constantFrom(...values);
const levels = (key: string, part: string, ...values: string[]) => ({
  values: ['none', ...values].map((value) => ({ [part]: value })),
  conditions: values.map((_, at) => ({ [key]: values.slice(at) })),
  holds: (conditions, signIn) => !conditions[key] || has(conditions[key], signIn[part]),
});

/** Each rule with what it means. */
const FILTERS: Record<string, (device: any) => boolean> = {
  'device.isCompliant -eq True': (device) => device?.isCompliant === true,
  'device.trustType -ne "ServerAD"': (device) => device?.trustType !== 'ServerAD',
  'device.model -startsWith "surface" -and device.isCompliant -ne True': (device) =>
    Boolean(device?.model.startsWith('surface')) && !device.isCompliant,
  'device.model -contains "hub"': (device) => Boolean(device?.model.includes('hub')),
};
const DEVICES = [false, true].flatMap((isCompliant) =>
  ['AzureAD', 'ServerAD'].flatMap((trustType) =>
    ['x', 'surface', 'hub', 'surface hub'].map((model) => ({ isCompliant, trustType, model })),
  ),
);

const inOrOutside = (...lists: string[][]) =>
  lists.flatMap((some) => [
    { locations: { includeLocations: some } },
    { locations: { includeLocations: ['All'], excludeLocations: some } },
  ]);

function isPlaced({ locations }, { ip, country, within: unmapped = [], hasMoved }) {
  const last = ip.startsWith('192.0.2.') ? Number(ip.split('.')[3]) : NaN;
  const isOffice = hasMoved ? last >= 64 : last < 128;
  const within = [
    'All',
    ...unmapped,
    isOffice && OFFICE,
    (isOffice || unmapped.includes(MFA_TRUSTED_IPS)) && 'AllTrusted',
    ((last >= 64 && last < 128) || ip.startsWith('198.51.100.')) && PARTNER,
    ['NO', 'ZZ'].includes(country) && NORDICS,
  ] as string[];
  return (
    !locations || (has(locations.includeLocations, ...within) && !has(locations.excludeLocations, ...within))
  );
}

const KINDS = {
  apps: {
    values: [
      ...[PAYROLL, WIKI, EXCHANGE, SHAREPOINT, ENROLMENT].map((app) => ({ app })),
      ...[SECURITY_INFO, REGISTER_DEVICE].map((action) => ({ app: undefined, action })),
      ...['c1', 'c2'].map((context) => ({ app: undefined, context })),
    ],
    conditions: [
      ...[[WIKI], ['Office365'], [EXCHANGE]].flatMap((some) => [
        { includeApplications: some },
        { includeApplications: ['All'], excludeApplications: some },
      ]),
      { includeApplications: ['Office365'], excludeApplications: [EXCHANGE] },
      { includeUserActions: [SECURITY_INFO] },
      { includeUserActions: [REGISTER_DEVICE] },
      { includeAuthenticationContextClassReferences: ['c1'] },
      { includeAuthenticationContextClassReferences: ['c1', 'c2'] },
    ].map((applications) => ({ applications })),
    holds({ applications }, { app, action, context, allAppsHasActions }) {
      if (context) return has(applications.includeAuthenticationContextClassReferences, context);
      if (action)
        return (
          has(applications.includeUserActions, action) ||
          (allAppsHasActions && has(applications.includeApplications, 'All'))
        );
      const as = [app, 'All', ...([EXCHANGE, SHAREPOINT].includes(app) ? ['Office365'] : [])];
      return has(applications.includeApplications, ...as) && !has(applications.excludeApplications, ...as);
    },
  },
  platforms: {
    values: ['windows', 'iOS', 'linux', 'other'].map((platform) => ({ platform })),
    conditions: [['iOS'], ['iOS', 'linux']].flatMap((some) => [
      { platforms: { includePlatforms: some } },
      { platforms: { includePlatforms: ['all'], excludePlatforms: some } },
    ]),
    holds: ({ platforms }, { platform }) =>
      !platforms ||
      (has(platforms.includePlatforms, platform, 'all') && !has(platforms.excludePlatforms, platform)),
  },
  clients: {
    values: ['browser', 'mobileAppsAndDesktopClients', 'exchangeActiveSync', 'other'].map((client) => ({
      client,
    })),
    conditions: [
      ['browser'],
      ['browser', 'mobileAppsAndDesktopClients'],
      ['exchangeActiveSync', 'other'],
      ['other'],
    ].map((clientAppTypes) => ({ clientAppTypes })),
    holds: ({ clientAppTypes }, { client }) => !clientAppTypes || has(clientAppTypes, client),
  },
  places: {
    values: ['203.0.113.1', '192.0.2.1', '192.0.2.70', '192.0.2.200', '198.51.100.1'].flatMap((ip) =>
      ['US', 'NO', 'ZZ'].map((country) => ({ ip, country })),
    ),
    conditions: inOrOutside([OFFICE], [PARTNER], [NORDICS], [PARTNER, NORDICS]),
    holds: isPlaced,
  },
  // Locations that the files do not define may overlap each other or the office, and there may be MFA trusted IPs.
  unmapped: {
    values: ['203.0.113.1', '192.0.2.1', '192.0.2.70', '192.0.2.200'].flatMap((ip) =>
      [[], [VPN], [BRANCH], [VPN, BRANCH]].flatMap((within) => [
        { ip, within, mayNotExist: within.length + Number(ip.startsWith('192.')) > 1 },
        { ip, within: [...within, MFA_TRUSTED_IPS], mayNotExist: true },
      ]),
    ),
    conditions: inOrOutside([VPN], [BRANCH], [OFFICE, VPN], ['AllTrusted']),
    holds: isPlaced,
  },
  devices: {
    values: [undefined, ...DEVICES].map((device) => ({ device })),
    conditions: Object.keys(FILTERS).flatMap((rule) =>
      ['include', 'exclude'].map((mode) => ({ devices: { deviceFilter: { mode, rule } } })),
    ),
    holds: ({ devices }, { device }) =>
      !devices || FILTERS[devices.deviceFilter.rule](device) === (devices.deviceFilter.mode === 'include'),
  },
  signInRisk: levels('signInRiskLevels', 'signInRisk', 'medium', 'high'),
  userRisk: levels('userRiskLevels', 'userRisk', 'low', 'high'),
  insiderRisk: levels('insiderRiskLevels', 'insiderRisk', 'elevated'),
  workloadRisk: levels('servicePrincipalRiskLevels', 'workloadRisk', 'high'),
  flows: {
    values: ['none', 'deviceCodeFlow'].map((flow) => ({ flow })),
    conditions: [{ authenticationFlows: { transferMethods: 'deviceCodeFlow' } }],
    holds: ({ authenticationFlows }, { flow }) => !authenticationFlows || flow === 'deviceCodeFlow',
  },
};

const CONDITIONS = Object.values(KINDS);

const GUESTS = { guestOrExternalUserTypes: 'b2bCollaborationGuest' };
const users = fc
  .tuple(
    one(
      { includeUsers: ['All'] },
      { includeUsers: ['All'] },
      { includeGroups: [SALES] },
      { includeGroups: [STAFF], includeRoles: [ADMIN] },
      { includeUsers: [ANN] },
      { includeGuestsOrExternalUsers: GUESTS },
    ),
    one(
      {},
      {},
      { excludeGroups: [SALES] },
      { excludeGroups: [STAFF] },
      { excludeUsers: [ANN] },
      { excludeRoles: [ADMIN] },
      { excludeGuestsOrExternalUsers: GUESTS },
    ),
  )
  .map(([included, excluded]) => ({ ...included, ...excluded }));
const workloads = one(
  { includeServicePrincipals: ['ServicePrincipalsInMyTenant'] },
  { includeServicePrincipals: ['ServicePrincipalsInMyTenant'], excludeServicePrincipals: [ROBOT] },
  { includeServicePrincipals: [ROBOT] },
);
const grant = (operator: string, ...builtInControls: string[]) => ({
  grantControls: { operator, builtInControls },
});
const every = (value: number, type: string) => ({
  sessionControls: { signInFrequency: { isEnabled: true, frequencyInterval: 'timeBased', value, type } },
});
const browser = (mode: string) => ({ sessionControls: { persistentBrowser: { isEnabled: true, mode } } });
const controls = one(
  ...[
    grant('OR', 'mfa'),
    grant('OR', 'mfa'),
    grant('OR', 'block'),
    grant('OR', 'compliantDevice'),
    grant('OR', 'mfa', 'compliantDevice'),
    grant('AND', 'mfa', 'compliantDevice'),
  ],
  { grantControls: { operator: 'OR', authenticationStrength: { id: PHISHING_RESISTANT } } },
  ...[every(4, 'hours'), every(7, 'days'), every(365, 'days'), browser('always'), browser('never')],
);

/** Each tenant uses two kinds of condition, so that all its sign-ins can be tried. */
export const tenants = fc
  .tuple(one('apps', 'unmapped', ...Object.keys(KINDS)), one(...Object.keys(KINDS)))
  .filter((kinds) => kinds[0] !== kinds[1] && !(kinds.includes('places') && kinds.includes('unmapped')))
  .chain((kinds) => {
    const policyFor = (who, what, theirs: string[]) =>
      fc
        .tuple(who, what, ...theirs.map((kind) => one({}, ...KINDS[kind].conditions)))
        .map(([whom, asked, ...when]: any[]) => ({
          displayName: 'Sample',
          state: 'enabled',
          conditions: Object.assign({ applications: { includeApplications: ['All'] } }, whom, ...when),
          ...asked,
        }));
    const forPeople = policyFor(
      fc.record({ users }, { noNullPrototype: true }),
      controls,
      kinds.filter((kind) => kind !== 'workloadRisk'),
    );
    const forWorkloads = policyFor(
      workloads.map((clientApplications) => ({ users: { includeUsers: ['None'] }, clientApplications })),
      one(grant('OR', 'block')),
      kinds,
    );
    const policy = fc.oneof(
      { arbitrary: forPeople, weight: kinds.includes('workloadRisk') ? 1 : 6 },
      { arbitrary: forWorkloads, weight: 1 },
    );
    const some = (maxLength: number) => fc.array(policy, { maxLength, size: 'max' });
    return fc.record({
      kinds: fc.constant(kinds),
      kept: some(7),
      removed: some(2),
      added: some(2),
      hasMoved: one(false, false, true),
    });
  });

const mfaForAll = (conditions = {}) => ({
  displayName: 'Sample',
  state: 'enabled',
  conditions: {
    users: { includeUsers: ['All'] },
    applications: { includeApplications: ['All'] },
    ...conditions,
  },
  ...grant('OR', 'mfa'),
});
const outside = (place: string) =>
  mfaForAll({ locations: { includeLocations: ['All'], excludeLocations: [place] } });

/** Changes whose direction cannot be known, which chance seldom makes. */
export const DOUBTFUL: any[] = [
  {
    kinds: ['apps'],
    kept: [mfaForAll()],
    removed: [mfaForAll({ applications: { includeUserActions: [SECURITY_INFO] } })],
    added: [],
  },
  { kinds: ['unmapped'], kept: [], removed: [outside(OFFICE)], added: [outside('AllTrusted')] },
  { kinds: ['unmapped'], kept: [outside(VPN), outside(BRANCH)], removed: [mfaForAll()], added: [] },
];

export const ORDINARY = Object.assign({}, ...Object.values(KINDS).map(({ values }) => values[0]));

/** Clients and enrolment change what a control means, so they are always tried. */
export function signInsOver(kinds: string[]) {
  const always = [
    kinds.includes('clients') ? [{}] : [{}, { client: 'exchangeActiveSync' }, { client: 'other' }],
    kinds.includes('apps') ? [{}] : [{}, { app: ENROLMENT }],
  ];
  return [...always, ...kinds.map((kind) => KINDS[kind].values)].reduce(
    (all, values) => all.flatMap((signIn) => values.map((value) => ({ ...signIn, ...value }))),
    [ORDINARY],
  );
}

export const EVERYBODY = [ANN, BOB].flatMap((user) =>
  ['member', 'b2bCollaborationGuest'].flatMap((kind) =>
    [0, 1, 2, 3, 4, 5, 6, 7].map((bits) => ({
      id: user,
      kind,
      memberOf: [SALES, STAFF, ADMIN].filter((_, at) => bits & (1 << at)),
    })),
  ),
);

export const WORKLOADS = [ROBOT, SCRIPT].map((principal) => ({
  id: principal,
  kind: 'workload',
  memberOf: [],
}));

export function covers({ conditions: { users, clientApplications: apps } }, { id: user, kind, memberOf }) {
  if (kind === 'workload')
    return (
      has(apps?.includeServicePrincipals, user, 'ServicePrincipalsInMyTenant') &&
      !has(apps.excludeServicePrincipals, user)
    );
  const on = (side: string) =>
    has(users[`${side}Users`], 'All', user) ||
    has([...(users[`${side}Groups`] ?? []), ...(users[`${side}Roles`] ?? [])], ...memberOf) ||
    (users[`${side}GuestsOrExternalUsers`] !== undefined && kind === 'b2bCollaborationGuest');
  return on('include') && !on('exclude');
}

/** What somebody can bring: no second factor, one, or a phishing-resistant one; and a compliant device or not. */
const BUNDLES = [0, 1, 2].flatMap((factor) => [false, true].map((device) => ({ factor, device })));

/** `ways` has a bit for each bundle that gets in. The first is a password alone. */
export function outcomeOf(theirs: any[], signIn) {
  const applying = theirs.filter(({ conditions }) =>
    CONDITIONS.every(({ holds }) => holds(conditions, signIn)),
  );
  const isLegacy = ['exchangeActiveSync', 'other'].includes(signIn.client);
  const passes = ({ grantControls: grants, conditions }, { factor, device }) => {
    const isWaived =
      signIn.app === ENROLMENT && !isLegacy && has(conditions.applications.includeApplications, 'All');
    const met = {
      block: false,
      mfa: factor > 0 && !isLegacy,
      compliantDevice: isWaived || (device && signIn.client !== 'other'),
    };
    const each = grants?.authenticationStrength
      ? [factor === 2 && !isLegacy]
      : (grants?.builtInControls.map((control) => met[control]) ?? [true]);
    return grants?.operator === 'AND' ? each.every(Boolean) : each.some(Boolean);
  };
  const ways = BUNDLES.reduce(
    (bits, bundle, at) => bits | (Number(applying.every((policy) => passes(policy, bundle))) << at),
    0,
  );
  const sessions = applying.map(({ sessionControls }) => sessionControls ?? {});
  const hours = sessions.flatMap(({ signInFrequency: limit }) =>
    limit ? limit.value * (limit.type === 'days' ? 24 : 1) : [],
  );
  const modes = sessions.map(({ persistentBrowser }) => persistentBrowser?.mode);
  return {
    ways,
    hours: hours.length ? Math.min(...hours) : 90 * 24,
    persistence: has(modes, 'never') ? 0 : has(modes, 'always') ? 2 : 1,
  };
}

export function isLooser(after, before) {
  if (after.ways & ~before.ways) return true;
  return after.ways !== 0 && (after.hours > before.hours || after.persistence > before.persistence);
}

/** An example of the engine's, in these terms. */
export function fromExample({
  request: { signInIdentity: who, signInContext, signInConditions: how },
  memberOf,
}) {
  const device = how.deviceInfo.isRegistered === false ? undefined : { model: '', ...how.deviceInfo };
  return {
    person: who.userId
      ? { id: who.userId, kind: who.externalUserType ?? 'member', memberOf }
      : { id: who.servicePrincipalId, kind: 'workload', memberOf },
    signIn: {
      ...{
        app: signInContext.includeApplications?.[0],
        action: { registerSecurityInformation: SECURITY_INFO, registerOrJoinDevices: REGISTER_DEVICE }[
          signInContext.userAction
        ],
        context: signInContext.authenticationContextValue,
        within: how.namedLocations,
        platform: how.devicePlatform,
        client: how.clientAppType,
        ip: how.ipAddress,
        country: how.country,
        device,
      },
      ...{
        signInRisk: how.signInRiskLevel,
        userRisk: how.userRiskLevel,
        workloadRisk: how.servicePrincipalRiskLevel,
        insiderRisk: how.insiderRiskLevel,
        flow: how.authenticationFlow.transferMethod,
      },
    },
  };
}
