import type { Options } from 'tsup';

/** How every public package is built: ESM, CommonJS, types and source maps. */
export const library: Options = {
  entry: ['src/index.ts'],
  format: ['esm', 'cjs'],
  target: 'node20',
  dts: true,
  sourcemap: true,
  clean: true,
  silent: true,
  removeNodeProtocol: false,
};
