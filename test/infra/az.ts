// A stand-in for the Azure CLI, with one subscription and one tenant behind it.
import { readFileSync, statSync } from 'node:fs';
import { strFromU8, unzipSync } from 'fflate';
import { expand, PRINCIPAL, TENANT } from './resource-manager';

const SUBSCRIPTION = 'aaaaaaaa-0000-4000-8000-00000000000b';
const ROLES =
  `Policy.Read.All Directory.Read.All AuditLog.Read.All Policy.ReadWrite.ConditionalAccess Application.Read.All
  AuthenticationContext.Read.All IdentityRiskyUser.Read.All Member.Read.Hidden`.split(/\s+/);

class Refused extends Error {}
const refuse = (message: string): never => {
  throw new Refused(message);
};

export class StandInAz {
  version = '2.80.0';
  cloud = 'AzureCloud';
  users = ['glass1@sample.example', 'glass2@sample.example'];
  group?: { location: string };
  resources = new Map<string, any>();
  roles: string[] = [];
  running = false;
  release?: { id: string; files: string[]; wasRunning: boolean };
  /** The release that the host last started on, and the roles that its token got at the very first start. */
  started?: string;
  token?: string[];
  report: unknown;
  calls: string[][] = [];
  /** An error for az to give in place of carrying out a call. */
  fault: (line: string) => string | undefined = () => undefined;

  get settings(): Record<string, string> {
    return [...this.resources.values()].find(({ name }) => name.endsWith('/appsettings'))?.properties ?? {};
  }

  run(args: string[]) {
    this.calls.push(args);
    try {
      const fault = this.fault(args.join(' '));
      const answer = fault ? refuse(fault) : this.answer(args);
      return { ok: true, stdout: answer === undefined ? '' : JSON.stringify(answer), stderr: '' };
    } catch (error) {
      if (!(error instanceof Refused)) throw error;
      return { ok: false, stdout: '', stderr: `ERROR: ${error.message}\n` };
    }
  }

  private answer(args: string[]): unknown {
    const option = (name: string): string => args[args.indexOf(`--${name}`) + 1];
    const command = args
      .slice(
        0,
        args.findIndex((arg) => arg.startsWith('--')),
      )
      .join(' ');
    const file = (name: string) => {
      const path = option(name).slice(1);
      if (process.platform !== 'win32' && statSync(path).mode & 0o077)
        throw new Error(`Others can read ${path}.`);
      return JSON.parse(readFileSync(path, 'utf8'));
    };
    if (args.includes('--resource-group')) {
      if (option('subscription') !== SUBSCRIPTION) throw new Error(`${command} names no subscription.`);
      if (!this.group) refuse('(ResourceGroupNotFound)');
    }
    if (command.startsWith('webapp') && !this.resources.has(`Microsoft.Web/sites:${option('name')}`))
      refuse('(ResourceNotFound)');
    const template = () =>
      expand(JSON.parse(readFileSync(option('template-file'), 'utf8')), file('parameters').parameters);
    switch (command) {
      case 'version':
        return { 'azure-cli': this.version };
      case 'account show':
        return { id: SUBSCRIPTION, name: 'Sample', tenantId: TENANT, environmentName: this.cloud };
      case 'group exists':
        return Boolean(this.group);
      case 'group show':
        return this.group;
      case 'group create':
        return (this.group = { location: option('location') });
      case 'resource list':
        return [...this.resources.values()]
          .filter(({ name, location }) => location && !name.includes('/'))
          .map(({ name, type, location, tags }) => ({ name, type, location, tags: tags ?? null }));
      case 'identity show':
        return { principalId: PRINCIPAL };
      case 'webapp config appsettings list':
        return Object.entries(this.settings).map(([name, value]) => ({ name, value }));
      case 'ad user show':
        return this.users.includes(option('id')) ? {} : refuse(`Resource '${option('id')}' does not exist.`);
      case 'ad sp show':
        return { id: 'graph', appRoles: ROLES.map((value) => ({ value, id: `role ${value}` })) };
      case 'deployment group validate':
        return template() && {};
      case 'deployment group create': {
        const { resources, outputs } = template();
        for (const resource of resources) {
          const fault = this.fault(`put ${resource.id}`);
          if (fault) refuse(fault);
          this.resources.set(resource.id, resource);
        }
        return { properties: { outputs } };
      }
      case 'webapp stop':
        return void (this.running = false);
      case 'webapp deploy': {
        const files = unzipSync(readFileSync(option('src-path')));
        const { id } = JSON.parse(strFromU8(files['release.json']));
        this.release = { id, files: Object.keys(files), wasRunning: this.running };
        return {};
      }
      case 'webapp start':
        this.started = this.release?.id;
        if (this.started) this.token ??= [...this.roles];
        return void (this.running = true);
      case 'rest':
        return this.rest(option('method'), new URL(option('url')), () => file('body'));
      default:
        throw new Error(`az ${command} is not known.`);
    }
  }

  private rest(method: string, url: URL, body: () => any): unknown {
    if (url.hostname.includes('.scm.')) {
      if (url.pathname !== `/api/vfs/LogFiles/portcullis-doctor/${this.started}.json`) refuse('Not Found');
      return this.report ?? this.token.map((title) => ({ title, status: 'ok', detail: 'It is granted.' }));
    }
    const [, , , principal, , assignment] = url.pathname.split('/');
    if (principal !== PRINCIPAL) refuse('Not Found({"error":{"code":"Request_ResourceNotFound"}})');
    if (method === 'delete') return void (this.roles = this.roles.filter((name) => name !== assignment));
    if (method === 'post') {
      const { principalId, resourceId, appRoleId } = body();
      const name = appRoleId.replace('role ', '');
      if (principalId !== PRINCIPAL || resourceId !== 'graph') refuse('Bad Request');
      if (this.roles.includes(name))
        refuse('Bad Request(Permission being assigned already exists on the object)');
      this.roles.push(name);
      return {};
    }
    const skip = Number(url.searchParams.get('skip'));
    url.searchParams.set('skip', String(skip + 3));
    return {
      value: this.roles
        .slice(skip, skip + 3)
        .map((id) => ({ id, resourceId: 'graph', appRoleId: `role ${id}` })),
      ...(skip + 3 < this.roles.length && { '@odata.nextLink': url.href }),
    };
  }
}
