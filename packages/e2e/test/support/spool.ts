import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { createAppender } from '@logferry/core';
import { onTestFinished, vi } from 'vitest';
import { freePort, tempDirectory } from './collector.js';

/** Options with a new spool, and a collector that is down until one is started on `port`. */
export async function outage(options = {}) {
  const spoolDirectory = join(tempDirectory(), 'spool');
  return { protocol: 'uldp', host: '127.0.0.1', port: await freePort(), spoolDirectory, ...options };
}

/** An appender that keeps its warnings, and closes when the test ends. Event N has the time N seconds. */
export function openAppender(options) {
  const appender = createAppender({ quiet: true, closeTimeout: 30_000, ...options });
  const warnings = [];
  appender.on('warn', (warning) => warnings.push(warning));
  onTestFinished(() => appender.close().catch(() => {}));
  return Object.assign(appender, {
    warnings,
    warned: (code) => eventually(() => warnings.find((warning) => warning.code === code)),
    log(from, to, padding = '') {
      for (let n = from; n < to; n++) appender.append({ message: `event ${n}${padding}`, time: n * 1000 });
    },
  });
}

/** One whole run of an application, which leaves these events in the spool. */
export async function leaveInSpool(options, from, to, padding) {
  const appender = openAppender(options);
  appender.log(from, to, padding);
  await appender.close();
  return appender;
}

export function pathsIn(directory) {
  return readdirSync(directory, { recursive: true }).map((name) => join(directory, name));
}

export function segmentsIn(directory) {
  return pathsIn(directory).filter((path) => path.endsWith('.seg'));
}

export function bytesIn(directory) {
  return pathsIn(directory).reduce((sum, path) => sum + (path.includes('.seg') ? statSync(path).size : 0), 0);
}

export function spooled(directory, text) {
  return eventually(() => segmentsIn(directory).some((path) => readFileSync(path).includes(text)));
}

/** For what gives no event to wait on. A condition that throws is not met yet. */
export function eventually(condition) {
  const check = () => condition() || Promise.reject(new Error(`still not so: ${condition}`));
  return vi.waitFor(check, { timeout: 50_000, interval: 20 });
}
