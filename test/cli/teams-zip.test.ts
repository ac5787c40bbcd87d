import { strFromU8, unzipSync } from 'fflate';
import { buildAppPackage } from '../../src/cli/teams-zip';

const BOT_ID = 'aaaaaaaa-0000-4000-8000-000000000001';
const LIST = { title: 'list', description: 'List the policies' };
const build = (changes = {}) =>
  unzipSync(buildAppPackage({ botId: BOT_ID, version: '1.2.3', commands: [LIST], ...changes }));
const manifestOf = (changes = {}) => JSON.parse(strFromU8(build(changes)['manifest.json']));

test('the zip holds the manifest and two icons of the sizes Teams demands', () => {
  const files = build();
  const sizeOf = (name: string) => [16, 20].map((offset) => Buffer.from(files[name]).readUInt32BE(offset));
  expect(Object.keys(files)).toEqual(['manifest.json', 'color.png', 'outline.png']);
  expect(sizeOf('color.png')).toEqual([192, 192]);
  expect(sizeOf('outline.png')).toEqual([32, 32]);
});

test('the manifest names the bot, its scopes and its menu, with no placeholder left', () => {
  const manifest = manifestOf({ version: '0.2.3-beta.1', commands: [{ ...LIST, role: 'reader' }] });
  expect(manifest).toMatchObject({
    id: BOT_ID,
    version: '1.2.3',
    bots: [{ botId: BOT_ID, scopes: ['personal', 'team', 'groupChat'], supportsFiles: true }],
  });
  expect(manifest.bots[0].commandLists[0].commands).toEqual([LIST]);
  expect(JSON.stringify(manifest)).not.toContain('${{');
});

test("the developer's details stay text", () => {
  const name = 'Sample "IT" $& ${{BOT_ID}}';
  expect(manifestOf({ developer: { name } }).developer).toMatchObject({
    name,
    websiteUrl: 'https://example.com/',
  });
});

test('every problem is reported at once', () => {
  const developer = { name: 'x'.repeat(33), privacyUrl: 'example.com' };
  expect(() => build({ botId: 'bot', developer, commands: Array(13).fill(LIST) })).toThrow(
    /developer\.name .* 32 characters.*privacyUrl must start with https.*botId must be a GUID.*more than 12 items/,
  );
});
