import { proposeExclusion } from '../../changes/plan/exclusions';
import { endExclusionNow } from '../../changes/review/decisions';
import { obstacleToEnding } from '../../changes/review/way-back';
import { sayCountries } from '../../policy/location/countries';
import { nameOf } from '../../policy/names';
import { leasesFrom } from '../../request/lease/expiry';
import { endOfLease, grantOf, lastGrantOf, legOf, type Lease } from '../../request/lease/lease';
import { setbacksOf } from '../../request/steps/progress';
import { groupBy } from '../../runtime/group-by';
import { Refusal } from '../../runtime/refusal';
import { sayTime } from '../../runtime/text/time';
import { count, listOf } from '../../runtime/text/wording';
import { formView } from '../../views/layouts/form';
import { listView, pagedRows } from '../../views/layouts/list';
import { requestView } from '../../views/request/card';
import { button } from '../../views/view';
import { findCurrentPolicy } from '../arguments/find-policy';
import { findUser } from '../arguments/find-user';
import { requestChange, requestNumber } from '../arguments/requesting';
import { REASON_INPUT } from '../change/forms';
import type { Call, Command } from '../command';
import { endOf, lengthInputs } from './start';

export const exclusions: Command = {
  name: 'exclusions',
  aliases: ['trips'],
  help: {
    usage: 'exclusions',
    summary: 'The temporary exclusions and trips in force, to end or extend',
    examples: ['exclusions'],
  },
  role: 'reader',
  options: { page: 'word' },
  async run(call) {
    const { input, tenant, place } = call;
    const { mirror, names: book } = tenant;
    await mirror.sync();
    const snapshot = mirror.latest;
    const now = call.clock.now();
    const leases = snapshot.leases
      .flatMap((lease) => legsOf(lease, now))
      .filter((lease) => endOfLease(lease) > now || !snapshot.entry(lease.policyId)?.deleted)
      .sort((a, b) => endOfLease(a) - endOfLease(b));
    const names = await book.lookUp(leases.map(({ user }) => ({ kind: 'user', id: user.id })));
    const runs = leases.some(({ run }) => run) ? await call.store.requests.withStatus(['applying']) : [];
    return listView({
      title: leases.length
        ? count(leases.length, 'temporary exclusion')
        : 'No temporary exclusions are in force',
      ...pagedRows(
        leases,
        { command: 'exclusions', data: {}, page: input.page },
        (lease) => {
          const { request, by, countries } = lastGrantOf(lease);
          const held = snapshot.entry(lease.policyId);
          const setbacks = runs.filter(({ number }) => number === lease.run).flatMap(setbacksOf);
          const ending = setbacks.length ? 'Overdue' : 'Ending';
          return {
            title: `${nameOf(lease.user.id, names)}${countries ? `, in ${sayCountries(countries)}` : ''}`,
            details: [
              `From "${held?.policy.displayName ?? lease.policyId}"${held?.deleted ? ', which has been deleted' : ''}`,
              `Until ${sayTime(endOfLease(lease), place.zone)}. Request #${request}, by ${by.name}`,
              ...obstacleToEnding(lease, snapshot, now),
              ...setbacks,
            ],
            badge: lease.run ? ending : lease.seen ? '' : 'Not confirmed',
            color: 'Warning',
            buttons: [
              button('End now', 'end-exclusion', { request }),
              button('Extend', 'extend', { request }),
            ],
          };
        },
        10,
      ),
      buttons: [button('New exclusion', 'exclusion-form'), button('New trip', 'travel')],
    });
  },
};

/** A row for each trip that is not over. A lease whose time is up still has one, until it is out of the policy. */
function legsOf(lease: Lease, now: number): Lease[] {
  const legs = [...groupBy(lease.grants, ({ countries }) => countries?.join()).values()].map((grants) => ({
    ...lease,
    grants,
  }));
  const open = legs.filter((leg) => endOfLease(leg) > now);
  return open.length ? open : [lease];
}

export const endExclusion: Command = {
  name: 'end-exclusion',
  role: 'helpdesk',
  options: { request: 'word' },
  run: async (call) =>
    requestView(call, await endExclusionNow(call, requestNumber(call.input.one('request')), call.caller)),
};

/** What a request gave on each policy, with its extensions. The one that ends first leads. */
async function leasesOf({ store, input }: Call): Promise<[Lease, ...Lease[]]> {
  const number = requestNumber(input.one('request'));
  const leases = leasesFrom(await store.leases.open(), number);
  for (const lease of leases) lease.grants = legOf(lease, grantOf(lease, number) ?? lastGrantOf(lease));
  return leases.sort((a, b) => endOfLease(a) - endOfLease(b));
}

export const extend: Command = {
  name: 'extend',
  role: 'helpdesk',
  options: { request: 'word' },
  async run(call) {
    const leases = await leasesOf(call);
    const [lease] = leases;
    const [{ request, countries }, endsAt] = [lastGrantOf(lease), endOfLease(lease)];
    const policies = leases.map(
      ({ policyId }) => `"${call.tenant.mirror.latest.entry(policyId)?.policy.displayName ?? policyId}"`,
    );
    return formView({
      title: `Extend the ${countries ? 'trip' : 'exclusion'} of ${lease.user.name}`,
      subtitle: `${countries ? `To ${sayCountries(countries)}` : `From ${listOf(policies, 4)}`}. It now ends on ${sayTime(endsAt, call.place.zone)}. Extending it needs approval.`,
      inputs: [...lengthInputs(call, 'For this much longer'), REASON_INPUT],
      buttons: [button('Request extension', requestExtension.name, { request })],
    });
  },
};

/** An extension is one more exclusion of the same person, so it needs approval. It moves the end of their lease. */
export const requestExtension: Command = {
  name: 'request-extension',
  role: 'helpdesk',
  options: { request: 'word', for: 'words', until: 'words', reason: 'words' },
  pace: 'slow',
  run: (call) =>
    requestChange(call, async () => {
      const [leases, end] = [await leasesOf(call), endOf(call)];
      const [lease] = leases;
      const endsAt = endOfLease(lease);
      const at = end && ('at' in end ? end.at : endsAt + end.after);
      if (!at || at <= endsAt) {
        throw new Refusal(
          `An extension must end after ${sayTime(endsAt, call.place.zone)}.`,
          'Choose how much longer, or give a later time.',
        );
      }
      const user = await findUser(call, lease.user.id);
      const policies = await Promise.all(leases.map(({ policyId }) => findCurrentPolicy(call, policyId)));
      return proposeExclusion(call, policies, { user, end: { at }, countries: lastGrantOf(lease).countries });
    }),
};
