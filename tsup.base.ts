import type { Options } from 'tsup';

/** How every public package is built: ESM, CommonJS, types and source maps. */
export const library: Options = {
  entry: ['src/index.ts'],
  format: ['esm', 'cjs'],
  target: 'node20',
  dts: true,
  sourcemap: true,
  clean: true,
  // Split CommonJS is then made by Rollup. Otherwise it is by Sucrase, which turns `?.` and class fields into slow helpers.
  treeshake: true,
  silent: true,
  removeNodeProtocol: false,
};
