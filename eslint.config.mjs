import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

/** A folder may import only from the folders after it. */
const LAYERS =
  'cli teams chat commands views insight changes access graph store request policy runtime'.split(' ');
const STAGES = 'apply timers plan review kinds'.split(' ');

const TEAMS_SDK = { regex: '^(botbuilder|botframework-|restify)', message: 'Only src/teams uses these.' };
const WRITER = { regex: '/policy-writer$', message: 'Every write goes through src/changes.' };
const NO_IO = { regex: '^node:(fs|http|https|net)', message: 'This folder is pure: it does no I/O.' };

const folders = (names) => ({
  regex: `^(\\.\\./)+(${names.join('|')})(/|$)`,
  message: 'Imports point one way: see docs/architecture.md.',
});
const forbid = (folder, patterns) => ({
  files: [`src/${folder}/**/*.ts`],
  rules: { 'no-restricted-imports': ['error', { patterns }] },
});

export default defineConfig(
  { ignores: ['dist', 'coverage'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['src/sandbox/**/*.js'], languageOptions: { globals: globals.browser } },
  {
    files: ['src/**/*.ts'],
    extends: [ts.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': [
        'error',
        { ignoreArrowShorthand: true, ignoreVoidReturningFunctions: true },
      ],
    },
  },
  {
    files: ['test/**/*.ts'],
    extends: [ts.configs.recommended],
    rules: { '@typescript-eslint/no-explicit-any': 'off' },
  },
  LAYERS.map((layer, index) =>
    forbid(layer, [
      folders([...LAYERS.slice(0, index), 'sandbox']),
      ...(layer === 'teams' ? [] : [TEAMS_SDK]),
      ...(['cli', 'changes', 'graph'].includes(layer) ? [] : [WRITER]),
      ...(['request', 'policy'].includes(layer) ? [NO_IO] : []),
    ]),
  ),
  // Within src/changes, a folder may import only from the folders after it.
  STAGES.map((stage, index) =>
    forbid(`changes/${stage}`, [
      folders([...LAYERS.slice(0, LAYERS.indexOf('changes')), 'sandbox', ...STAGES.slice(0, index)]),
      TEAMS_SDK,
    ]),
  ),
  // The sandbox shares no logic with the bot, so that it can catch the bot's mistakes. Role ids are only facts.
  forbid('sandbox', [
    {
      message: 'The sandbox uses nothing of the bot but src/runtime.',
      regex: `^(\\.\\./)+(?!policy/fields/role-ids$|chat/(chat|transcript)$)(${LAYERS.slice(0, -1).join('|')})/`,
    },
    TEAMS_SDK,
  ]),
  {
    files: ['src/cli/commands/demo.ts'],
    rules: { 'no-restricted-imports': ['error', { patterns: [TEAMS_SDK] }] },
  },
);
