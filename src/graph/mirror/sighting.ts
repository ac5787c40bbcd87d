import { diff } from '../../policy/change/diff';
import { FIELD_AT } from '../../policy/fields/table';
import { isPolicy, type Content } from '../../policy/content';
import { contentHash, type Saved } from '../../policy/policy';
import { leasesOn } from '../../request/lease/lease';
import { requestsIn } from '../../request/probation/probation';
import type { Records } from '../../store/store';
import type { MirrorEntry } from '../../store/tables/mirror-entries';
import type { Source } from '../../store/tables/versions';
import { lagsBehind } from './read-lag';
import { isEditedOutside, Snapshot } from './snapshot';

/** One object as a read showed it; null if it was absent. With no source, the bot did not cause it. */
export interface Sighting {
  id: string;
  read: Saved<Content> | null;
  source?: Source;
}

/** Stores a sighting as the latest state, with a new version if its content is new. Returns the entry. */
export async function storeSighting(
  records: Records,
  { id, read, source }: Sighting,
  known: MirrorEntry<Content> | undefined,
  now: number,
): Promise<MirrorEntry<Content> | undefined> {
  if (source?.kind !== 'bot' && lagsBehind(read, known, now)) return known;
  const last = read ?? known;
  if (!last) return known;
  const hash = contentHash(last.policy);
  const { policy, changedAt, preview } = last;

  if (known?.hash === hash && known.deleted === !read) {
    if (known.changedAt === changedAt && known.preview === preview) return known;
    const entry = { ...known, changedAt, preview };
    await records.mirror.put(entry);
    return entry;
  }

  const since = source?.kind === 'found' ? 0 : now;
  const previous = known?.deleted ? undefined : known;
  const entry: MirrorEntry<Content> = {
    id,
    policy,
    changedAt,
    preview,
    hash,
    version: (known?.version ?? 0) + 1,
    previousHash: previous?.hash ?? null,
    since,
    appearedAt: previous?.appearedAt ?? since,
    deleted: !read,
  };
  await records.versions.add({
    policyId: id,
    number: entry.version,
    name: policy.displayName,
    policy: read && policy,
    seenAt: now,
    source:
      source ??
      (onlyDefaultsAppeared(read, known)
        ? { kind: 'defaults' }
        : { kind: 'outside', changedAt: read && changedAt }),
  });
  await records.mirror.put(entry);
  return entry;
}

/** Nobody saved the policy, and all that differs is a setting that Graph has started or stopped sending. */
function onlyDefaultsAppeared(read: Saved<Content> | null, known: MirrorEntry<Content> | undefined): boolean {
  if (!read || !known || known.deleted || read.changedAt !== known.changedAt) return false;
  if (!isPolicy(known.policy) || !isPolicy(read.policy)) return false;
  return diff(known.policy, read.policy).every(({ field }) => !FIELD_AT.has(field.path));
}

/** The cards of the requests that wait to write a policy, or have a timer on it, say so when it changes under them. */
export async function redrawCardsOf(
  { posts, requests }: Records,
  entry: MirrorEntry<Content>,
  old: MirrorEntry<Content>,
  { leases, probations }: Snapshot,
  now: number,
): Promise<void> {
  const edited = probations.filter(({ objects }) =>
    objects.some((object) => object.id === entry.id && isEditedOutside(object, entry, leases)),
  );
  const grants = leasesOn(entry.deleted === old.deleted ? [] : leases, entry.id).flatMap(
    (lease) => lease.grants,
  );
  const waiting = await requests.waitingFor(entry.id);
  for (const number of [...edited.flatMap(requestsIn), ...grants.map(({ request }) => request), ...waiting])
    await posts.touch({ kind: 'request', number }, now);
}
