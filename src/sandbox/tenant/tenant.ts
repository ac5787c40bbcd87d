import type { Clock } from '../../runtime/clock';
import { guid } from '../guid';
import { copy, type Json } from '../json';
import { appEntry, groupEntry, SAMPLE_DIRECTORY, userEntry } from '../sample/directory';
import { SAMPLE, samplePerson } from '../sample/ids';
import { samplePolicies } from '../sample/policies';
import { type Incoming, LOST, type Reply } from '../server';
import { Directory, type Entry, type Person, personOf } from './directory';
import { type Call, Graph, type Injection } from './graph';
import { type Location, LocationStore } from './locations/store';
import { Login } from './login';
import type { Policy } from './policies/policy';
import { patched, PolicyStore } from './policies/store';
import { blocksApp } from './policies/workloads';
import { defaultSettings } from './settings';
import { SignInLog } from './sign-in-log';

const PORTAL_ADMIN = SAMPLE.people.approver2;

/** A display name, or properties in Graph's form. */
type NewObject = string | (Json & { displayName: string });

const fieldsOf = (given: NewObject): Exclude<NewObject, string> =>
  typeof given === 'string' ? { displayName: given } : given;

function existing<T>(object: T | undefined, id: string): T {
  if (!object) throw new Error(`The tenant has no policy or named location ${id}.`);
  return object;
}

/** A simulated Entra tenant, with the controls that a test needs. It opens no socket. */
export class Tenant {
  readonly settings = defaultSettings();
  readonly directory = new Directory(SAMPLE_DIRECTORY);
  readonly login = new Login(this.settings, (appId) => blocksApp(this.store.all(), appId, this.directory));
  private readonly store: PolicyStore;
  private readonly places: LocationStore;
  private readonly graph: Graph;
  private readonly log: SignInLog;
  private readonly methods = new Map<string, readonly string[] | null>();
  private added = 0;

  constructor({
    clock,
    policies,
    signIns,
  }: {
    clock: Clock;
    policies?: readonly object[];
    signIns?: boolean;
  }) {
    const { settings, directory, methods } = this;
    const store = new PolicyStore(clock, policies ?? samplePolicies(clock.now()));
    const log = new SignInLog({ clock, settings, directory, store, methods }, signIns !== false);
    const locations = new LocationStore(clock, directory);
    store.beforeChange = directory.beforeChange = () => log.close();
    this.log = log;
    this.places = locations;
    this.store = store;
    this.graph = new Graph(
      { clock, settings, directory, store, locations, signIns: () => log.rows(), methods },
      this.login,
    );
  }

  async handle(request: Incoming): Promise<Reply> {
    return /^\/(v1\.0|beta)\//.test(request.url.pathname)
      ? this.graph.handle(request)
      : this.login.handle(request);
  }

  /** Answers in-process, whatever host the URL names. */
  readonly fetch = async (url: string | URL, init: RequestInit = {}): Promise<Response> => {
    const { method = 'GET', signal } = init;
    const body = Buffer.from(
      typeof init.body === 'string' ? init.body : await new Response(init.body).text(),
    );
    signal?.throwIfAborted();
    const request = {
      method,
      url: new URL(url, 'https://graph.sample.example'),
      headers: new Headers(init.headers),
      body,
    };
    const reply = await new Promise<Reply>((resolve, reject) => {
      const abort = (): void => reject(signal?.reason as Error);
      signal?.addEventListener('abort', abort);
      this.handle(request)
        .finally(() => signal?.removeEventListener('abort', abort))
        .then(resolve, reject);
    });
    if (reply === LOST) throw new TypeError('fetch failed');
    return reply.body === undefined ? new Response(null, reply) : Response.json(reply.body, reply);
  };

  /** A bearer token for Graph. */
  issueToken(): string {
    return this.login.issue('graph');
  }

  get calls(): Call[] {
    return this.graph.calls;
  }

  /** The calls that changed a policy or a named location, whatever their caller was told. */
  writes(): Call[] {
    return this.calls.filter((call) => call.tookEffect);
  }

  locationWrites(): Call[] {
    return this.writes().filter(({ path }) => path.includes('/namedLocations'));
  }

  inject(injection: Injection): void {
    this.graph.faults.add(injection);
  }

  /** Holds up every call to Graph until the returned function is called. */
  hold(): () => void {
    let release = (): void => undefined;
    this.graph.gate = new Promise((resolve) => (release = resolve));
    return release;
  }

  clearFaults(): void {
    this.graph.faults.clear();
  }

  policies(): Policy[] {
    return copy(this.store.all());
  }

  /** By id, full name, or the part of the name before its colon. */
  policy(idOrName: string): Policy | undefined {
    const policy =
      this.store.get(idOrName) ??
      this.store
        .all()
        .find(({ displayName }) => displayName === idOrName || displayName.startsWith(`${idOrName}:`));
    return policy && copy(policy);
  }

  locations(): Location[] {
    return copy(this.places.all());
  }

  location(idOrName: string): Location | undefined {
    return this.locations().find(({ id, displayName }) => id === idOrName || displayName === idOrName);
  }

  // Edits made in the portal. They are not checked, and the audit log names the person.

  addPolicy(json: object, by = PORTAL_ADMIN): Policy {
    return copy(this.store.save(this.store.adopt(json), by));
  }

  editPolicy(id: string, patch: Json, by = PORTAL_ADMIN): Policy {
    return copy(this.store.save(patched(existing(this.policy(id), id), patch), by));
  }

  deletePolicy(id: string, by = PORTAL_ADMIN): void {
    this.store.delete(existing(this.policy(id), id), by);
  }

  /** A country location if `countriesAndRegions` is given, else one of `ipRanges`. */
  addLocation(location: NewObject, by = PORTAL_ADMIN): Location {
    return copy(this.places.save(this.places.adopt(fieldsOf(location)), by));
  }

  editLocation(id: string, patch: Json, by = PORTAL_ADMIN): Location {
    return copy(this.places.save({ ...existing(this.location(id), id), ...copy(patch) }, by));
  }

  deleteLocation(id: string, by = PORTAL_ADMIN): void {
    this.places.delete(existing(this.location(id), id), by);
  }

  addUser(user: NewObject): Person {
    return personOf(this.add(user, (id, name) => userEntry({ ...samplePerson(name), id })));
  }

  addGroup(group: NewObject): Entry {
    return this.add(group, groupEntry);
  }

  /** Adds a service principal. Policies name it by its `appId`. */
  addApp(app: NewObject): Entry {
    return this.add(app, appEntry);
  }

  removeObject(id: string): void {
    if (this.places.get(id)) this.deleteLocation(id);
    else this.directory.remove(id);
  }

  addMember(groupId: string, memberId: string): void {
    this.directory.join(memberId, groupId);
  }

  removeMember(groupId: string, memberId: string): void {
    this.directory.leave(memberId, groupId);
  }

  assignRole(memberId: string, roleTemplateId: string): void {
    this.directory.join(memberId, roleTemplateId);
  }

  removeRole(memberId: string, roleTemplateId: string): void {
    this.directory.leave(memberId, roleTemplateId);
  }

  /** Replaces the sign-in log. Rows are served in the order given. */
  setSignIns(rows: readonly Json[]): void {
    this.log.replace(rows);
  }

  /**
   * The sample people go on signing in until `time`, as the clock gets there. Each sign-in is judged by the tenant as it
   * is at that moment. Time that has passed already is filled in, back to the last change to the tenant.
   */
  liveUntil(time: number): void {
    this.log.liveUntil(time);
  }

  /** What the registration report says of a user. Null leaves them out, as it does a new account for some hours. */
  setMethods(userId: string, methods: readonly string[] | null): void {
    this.log.close();
    this.methods.set(userId, methods);
  }

  private add(given: NewObject, defaults: (id: string, name: string) => Entry): Entry {
    const fields = fieldsOf(given);
    return this.directory.add({ ...defaults(guid(`object ${++this.added}`), fields.displayName), ...fields });
  }
}
