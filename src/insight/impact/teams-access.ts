// Whether the people who could undo a change would still reach Teams: by the rules alone, and from where they work.
import type { Account } from '../../graph/directory/people';
import { readingOf } from '../../policy/analysis/reading';
import { servicesBehind } from '../../policy/evaluate/dependencies';
import { Replay } from '../../policy/evaluate/replay/replay';
import type { Scenario } from '../../policy/evaluate/scenario';
import { whatIf } from '../../policy/evaluate/verdict';
import { APP_IDS } from '../../policy/fields/well-known';
import { asText, type JsonObject } from '../../policy/json';
import type { Policy } from '../../policy/policy';
import { someOf } from '../../runtime/text/wording';
import { filterOf, type Work } from '../../runtime/work';
import type { Replayable } from './sides';

const TEAMS = APP_IDS['Microsoft Teams Services'];
/** Signing in to Teams also has to satisfy the policies of these services. */
const TEAMS_NEEDS = [
  TEAMS,
  ...servicesBehind([TEAMS]).flatMap(({ appId, binding }) => (binding === 'early' ? appId : [])),
];

function covering(policies: readonly Policy[], person: Account): Work<Policy[]> {
  const scenario: Scenario = { identity: { kind: 'user', person } };
  return filterOf(policies, (policy) => readingOf(policy).identity.test(scenario) !== false);
}

export class TeamsAccess {
  /** Each is made for the person's first sign-in. */
  private readonly replays = new Map<string, Replay>();

  static *of(sides: Replayable, people: readonly Account[]): Work<TeamsAccess> {
    function* isBlocked(policies: readonly Policy[], person: Account): Work<boolean> {
      const blocking = yield* filterOf(yield* covering(policies, person), (policy) =>
        ['browser', 'mobileAppsAndDesktopClients'].some((clientType) => {
          const scenario: Scenario = {
            identity: { kind: 'user', person },
            target: { kind: 'app', appIds: TEAMS_NEEDS },
            clientType,
          };
          return whatIf([policy], sides.locations, scenario).verdict.outcome === 'blocked';
        }),
      );
      return blocking.length > 0;
    }
    const added = sides.after.filter((policy) => !sides.before.includes(policy));
    const certain = new Set<string>();
    for (const person of people)
      if ((yield* isBlocked(added, person)) && !(yield* isBlocked(sides.before, person)))
        certain.add(person.id);
    return new TeamsAccess(sides, people, certain);
  }

  private constructor(
    private readonly sides: Replayable,
    private readonly people: readonly Account[],
    private readonly certain: ReadonlySet<string>,
  ) {}

  /** Any sign-in from a modern client shows a place and device from which that person could be using Teams. */
  *add(rows: readonly JsonObject[]): Work<void> {
    for (const row of rows) {
      const person = this.people.find(({ id }) => id === row.userId);
      if (!person || !/^(browser|mobile apps)/i.test(asText(row.clientAppUsed))) continue;
      const replay = this.replays.get(person.id) ?? (yield* this.replayFor(person));
      this.replays.set(person.id, replay);
      replay.add(TEAMS_NEEDS.map((resourceId) => ({ ...row, resourceId })));
      yield;
    }
  }

  private *replayFor(person: Account): Work<Replay> {
    const { before, after, locations } = this.sides;
    return new Replay({
      before: yield* covering(before, person),
      after: yield* covering(after, person),
      locations,
      personOf: () => person,
    });
  }

  warnings(requesterId: string): string[] {
    const label = ({ id, name }: Account): string =>
      `${name} (${id === requesterId ? 'the requester' : 'an approver'})`;
    const always = this.people.filter(({ id }) => this.certain.has(id));
    const sometimes = this.people.filter(
      ({ id }) => !this.certain.has(id) && this.replays.get(id)?.result().newlyBlocked.signIns,
    );
    return [
      ...(always.length ? [`${someOf(always.map(label), 5)} would lose Teams, and with it this bot.`] : []),
      ...(sometimes.length
        ? [
            `${someOf(sometimes.map(label), 5)} would lose Teams from a place or device that they used recently.`,
          ]
        : []),
    ];
  }
}
