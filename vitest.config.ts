import { defineConfig } from 'vitest/config';
import { inlineWorkerSource } from './packages/core/tools/worker-source.js';

export default defineConfig({
  define: inlineWorkerSource(),
  test: { include: ['packages/*/{src,test,tools}/**/*.test.ts'], testTimeout: 60_000, hookTimeout: 60_000 },
});
