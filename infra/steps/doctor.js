// Only the host can sign in as the identity, so doctor runs there: see ../host.js.
const { Stop } = require('../stop');

/** For ten minutes. Until the report is written, the answer is 404. */
const PATIENCE = {
  passing: /not ?found|\b(404|50\d)\b|unavailable|gateway|connection/i,
  seconds: 15,
  tries: 41,
};

async function awaitDoctor(azure, { group, name }, { hostNames }, releaseId) {
  const files = `https://${hostNames.find((host) => host.includes('.scm.'))}/api/vfs`;
  const remedy =
    'The build is shipped, but whether it works is not known. ' +
    `Read its log with "az webapp log tail --resource-group ${group} --name ${name}", or send "doctor" in Teams.`;
  const url = `${files}/LogFiles/portcullis-doctor/${releaseId}.json`;
  const request = [
    'rest',
    '--method',
    'get',
    '--url',
    url,
    '--resource',
    'https://management.core.windows.net/',
  ];
  const results = await azure.insist(request, remedy, PATIENCE);
  if (!Array.isArray(results) || results.length === 0)
    throw new Stop(`The host's answer is no report. ${remedy}`);
  return results;
}

module.exports = { awaitDoctor };
