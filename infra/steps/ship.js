/** The host's deployment service restarts after a change of settings. */
const PATIENCE = {
  passing: /\b(409|502|503|504)\b|ongoing deployment|Connection aborted/i,
  seconds: 30,
  tries: 4,
};

/**
 * App Service would run the old version beside the new one for a while, and the old must not write to a store that
 * the new has migrated. So the host is stopped first. It is started again whatever happens, as timers wait on it.
 */
async function ship(azure, { group, name }, zip) {
  const site = ['--resource-group', group, '--name', name];
  const upload = ['--src-path', zip, '--type', 'zip', '--async', 'true', '--track-status', 'false'];
  // Ctrl+C then ends only the az that is running.
  const stay = () => undefined;
  process.on('SIGINT', stay);
  try {
    await azure.change(
      ['webapp', 'stop', ...site],
      'Check that you are a Contributor of the resource group.',
    );
    await azure.change(
      ['webapp', 'deploy', ...site, ...upload],
      `"az webapp log deployment show ${site.join(' ')}" may say why. The host has been started on the build that it has, if any.`,
      PATIENCE,
    );
  } finally {
    await azure
      .change(
        ['webapp', 'start', ...site],
        'THE BOT MAY BE STOPPED, and then no timer fires. Start it in the Azure portal.',
        {
          passing: /./,
          seconds: 10,
          tries: 4,
        },
      )
      .finally(() => process.off('SIGINT', stay));
  }
}

module.exports = { ship };
