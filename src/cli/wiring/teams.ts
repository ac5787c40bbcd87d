// Wiring: the connection to Teams.
import { GatedAdapter } from '../../teams/adapter';
import { botCloudFor } from '../../teams/clouds';
import { Messenger } from '../../teams/outgoing/messenger';
import type { Settings } from '../settings';
import type { Surroundings, Wired } from './core';

export function wireTeams(
  settings: Settings,
  { botTokens, core: { log, metrics, clock } }: Wired,
  { trust }: Surroundings = {},
): { adapter: GatedAdapter; messenger: Messenger } {
  const cloud = botCloudFor(settings.graphBaseUrl);
  const appId = settings.bot === 'off' ? '' : settings.bot.clientId;
  const adapter = new GatedAdapter({
    auth: botTokens ? { appId, tokens: botTokens } : 'off',
    cloud: { ...cloud, openIdMetadataUrl: trust?.openIdMetadataUrl ?? cloud.openIdMetadataUrl },
    tenantId: settings.tenantId,
    log,
    metrics,
  });
  return { adapter, messenger: new Messenger(adapter, appId, clock) };
}
