// One app, action or context for each way in which the policies can treat a target.
import { ADMIN_PORTALS, AZURE_MANAGEMENT, OFFICE_365 } from '../../evaluate/conditions/app-sets';
import type { Target } from '../../evaluate/scenario';
import { APP_KEYWORDS, USER_ACTIONS, wordFor } from '../../fields/vocabulary';
import { APP_IDS } from '../../fields/well-known';
import { listAt } from '../../json';
import { nameOf, type Names } from '../../names';
import type { Policy } from '../../policy';
import { sayNamed } from './naming';

export interface TargetValue {
  target: Target;
  words: string;
  /** The set that it is told as, when all of that set's values go together. */
  family?: string;
}

/** It is no id, so that no name in a file can stand for it either. */
const OTHER_APP = 'an app that no policy names';

const PORTAL_NAMES = new Map(
  [
    'the Azure portal',
    'the Exchange admin center',
    'the Microsoft 365 admin center',
    'the Purview portal',
  ].map((name, at) => [[...ADMIN_PORTALS][at] ?? '', name]),
);

const ALWAYS = [
  APP_IDS['Office 365 Exchange Online'],
  APP_IDS['Office 365 SharePoint Online'],
  APP_IDS['Microsoft Intune Enrollment'],
  APP_IDS['Azure Resource Manager'],
  ...ADMIN_PORTALS,
];

export function targetsOf(policies: readonly Policy[], names: Names): TargetValue[] {
  const listed = (...lists: string[]): string[] => [
    ...new Set(
      policies.flatMap((policy) =>
        lists.flatMap((list) => listAt(policy, `conditions.applications.${list}`)),
      ),
    ),
  ];
  const named = listed('includeApplications', 'excludeApplications').filter(
    (id) => !wordFor(APP_KEYWORDS, id),
  );
  const ids = new Set([...ALWAYS, ...named]);
  const app = (id: string, words: string): TargetValue => ({
    target: { kind: 'app', appIds: [id] },
    words,
    family: ADMIN_PORTALS.has(id)
      ? 'the admin portals'
      : OFFICE_365.has(id)
        ? 'Office 365'
        : AZURE_MANAGEMENT.has(id)
          ? 'Azure management'
          : undefined,
  });
  const rest = (set: ReadonlySet<string>, words: string): TargetValue[] =>
    [...set]
      .filter((id) => !ids.has(id))
      .slice(0, 1)
      .map((id) => app(id, words));
  return [
    app(OTHER_APP, 'any app that no policy names'),
    ...[...ids].map((id) => app(id, PORTAL_NAMES.get(id) ?? sayNamed('app', id, names))),
    ...rest(OFFICE_365, 'the other Office 365 apps'),
    ...rest(AZURE_MANAGEMENT, 'the other Azure management services'),
    ...[...new Set([...Object.keys(USER_ACTIONS).slice(0, 2), ...listed('includeUserActions')])].map(
      (action): TargetValue => ({
        target: { kind: 'action', action },
        words: `the action "${wordFor(USER_ACTIONS, action) ?? action}"`,
      }),
    ),
    ...listed('includeAuthenticationContextClassReferences').map((id): TargetValue => ({
      target: { kind: 'context', id },
      words: `the authentication context ${nameOf(id, names)}`,
    })),
  ];
}
