// Loads the TypeScript sources without Jest, whose isolation makes a long run several times slower.
import { transformFileSync } from '@swc/core';
import { createRequire } from 'node:module';

export const load = createRequire(import.meta.url);

load.extensions['.ts'] = (module, path) => {
  const options = {
    jsc: { parser: { syntax: 'typescript' }, target: 'es2022' },
    module: { type: 'commonjs' },
  };
  module._compile(transformFileSync(path, options).code, path);
};
