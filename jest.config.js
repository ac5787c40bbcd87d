const shared = {
  testEnvironment: 'node',
  transform: { '\\.ts$': ['@swc/jest', { jsc: { parser: { syntax: 'typescript' }, target: 'es2022' } }] },
  roots: ['<rootDir>/src', '<rootDir>/test'],
  moduleNameMapper: { '^(\\.{1,2}/[\\w/-]+)\\.js$': ['$1.js', '$1'] },
};

module.exports = {
  testTimeout: 120_000,
  maxWorkers: 2,
  projects: [
    {
      ...shared,
      displayName: 'default',
      testMatch: ['**/*.test.ts'],
      testPathIgnorePatterns: ['/test/system/browser/', '/test/system/postgres/'],
    },
    { ...shared, displayName: 'browser', testMatch: ['**/test/system/browser/*.test.ts'] },
    {
      ...shared,
      displayName: 'postgres',
      testMatch: ['**/test/store/*.test.ts', '**/test/system/postgres/*.test.ts'],
    },
  ],
};
