import { once } from 'node:events';
import { createAppender } from '@logferry/core';
import { onTestFinished } from 'vitest';

/** A quiet appender in the test's own process, which keeps its warnings and closes when the test ends. */
export function openAppender(options) {
  const appender = createAppender({ quiet: true, closeTimeout: 0, ...options });
  const warnings = [];
  appender.on('warn', ({ code, message }) => warnings.push(`${message} [${code}]`));
  onTestFinished(() => appender.close().catch(() => {}));
  return Object.assign(appender, {
    warnings,
    async warned(pattern) {
      while (!warnings.some((warning) => pattern.test(warning))) await once(appender, 'warn');
    },
  });
}
