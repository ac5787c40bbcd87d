// The baseline: the same SDK, server and token validation, and nothing else.
import { CloudAdapter } from 'botbuilder';
import { AuthenticationConfiguration, BotFrameworkAuthenticationFactory } from 'botframework-connector';
import restify from 'restify';
import { announce } from './child.mjs';

const { env, trust, connectorToken } = JSON.parse(process.argv[2]);
const issuer = 'https://api.botframework.com';
const credentials = {
  isValidAppId: async (appId) => appId === env.MicrosoftAppId,
  isAuthenticationDisabled: async () => false,
  createCredentials: async () => ({
    async signRequest(request) {
      request.headers.set('authorization', `Bearer ${connectorToken}`);
      return request;
    },
  }),
};
const adapter = new CloudAdapter(
  BotFrameworkAuthenticationFactory.create(
    '',
    true,
    issuer,
    issuer,
    issuer,
    issuer,
    trust.openIdMetadataUrl,
    trust.openIdMetadataUrl,
    'urn:botframework:azure',
    credentials,
    new AuthenticationConfiguration(),
  ),
);

const server = restify.createServer();
server.use(restify.plugins.bodyParser());
server.post('/api/messages', async (request, response) => {
  await adapter.process(request, response, (context) => context.sendActivity(context.activity.text));
});
server.listen(0, '127.0.0.1', () => announce(server.address().port));
