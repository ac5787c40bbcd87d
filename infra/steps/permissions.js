// Graph's application permissions are not Azure roles, so the template cannot grant them.
const { Stop } = require('../stop');

const GRAPH_APP = '00000003-0000-0000-c000-000000000000';
const READ = ['Policy.Read.All', 'Directory.Read.All', 'AuditLog.Read.All'];
const WRITE = ['Policy.ReadWrite.ConditionalAccess', 'Application.Read.All'];
/** The permission to write policies includes it. */
const READ_ONLY = ['AuthenticationContext.Read.All'];
const OPTIONAL = ['IdentityRiskyUser.Read.All', 'Member.Read.Hidden'];

const REMEDY =
  'This needs Privileged Role Administrator or Global Administrator. Activate the role, and run "az login".';
/** Graph takes a while to learn of a new identity. */
const PATIENCE = { passing: /Request_ResourceNotFound/, seconds: 15, tries: 13 };

/** Asks only for what differs, so that an upgrade needs no directory role. Returns what it granted. */
async function setPermissions(azure, machine, plan, principalId) {
  const wanted = new Set([...READ, ...(plan.writes ? WRITE : READ_ONLY), ...plan.grant]);
  const graph = azure.read(['ad', 'sp', 'show', '--id', GRAPH_APP], REMEDY);
  const idOf = (name) => {
    const role = graph.appRoles.find(({ value }) => value === name);
    if (!role) throw new Stop(`Graph has no application permission ${name} in this tenant.`);
    return role.id;
  };
  const url = `https://graph.microsoft.com/v1.0/servicePrincipals/${principalId ?? 'NEW-IDENTITY'}/appRoleAssignments`;
  const held = principalId ? await readAll(azure, url) : [];
  const assignmentsOf = (name) =>
    held.filter(({ resourceId, appRoleId }) => resourceId === graph.id && appRoleId === idOf(name));

  const surplus = plan.writes ? [] : WRITE.filter((name) => assignmentsOf(name).length > 0);
  const missing = [...wanted].filter((name) => assignmentsOf(name).length === 0);
  for (const name of surplus) {
    machine.say(`Take away ${name}`);
    for (const { id } of assignmentsOf(name))
      await azure.change(['rest', '--method', 'delete', '--url', `${url}/${id}`], REMEDY);
  }
  for (const name of missing) {
    machine.say(`Grant ${name}`);
    const body = azure.file(`${name}.json`, { principalId, resourceId: graph.id, appRoleId: idOf(name) });
    const request = ['--url', url, '--headers', 'Content-Type=application/json', '--body', body];
    await azure.change(['rest', '--method', 'post', ...request], REMEDY, PATIENCE);
  }
  if (surplus.length + missing.length === 0) machine.say('They are as they should be.');
  return missing;
}

/** Where what the bot can do, by doctor's report, may lag behind what it has been granted. */
function tokenNotes({ writes, isUpgrade }, granted, results) {
  const cached = "Azure keeps the identity's token for up to 24 hours";
  const canWrite = results.some(({ title, status }) => title === WRITE[0] && status === 'ok');
  return [
    !writes &&
      canWrite &&
      `The bot CAN STILL WRITE. ${cached}. "doctor" in Teams shows when it no longer can.`,
    isUpgrade && granted.length > 0 && `${cached}, so ${granted.join(', ')} may not work until then.`,
  ].filter(Boolean);
}

async function readAll(azure, url) {
  const page = await azure.insist(['rest', '--method', 'get', '--url', url], REMEDY, PATIENCE);
  const next = page['@odata.nextLink'];
  return [...page.value, ...(next ? await readAll(azure, next) : [])];
}

module.exports = { setPermissions, tokenNotes, OPTIONAL };
