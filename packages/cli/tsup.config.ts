import type { Options } from 'tsup';
import { library } from '../../tsup.base.js';

export default [
  // The two builds run side by side, so the first must not clean up after the second.
  { ...library, clean: ['!bin.*'] },
  { ...library, entry: ['src/bin.ts'], format: ['esm'], dts: false, clean: false },
] satisfies Options[];
