import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createAppender } from '@logferry/core';
import { expect, onTestFinished } from 'vitest';
import { startCollector, tempDirectory } from './collector.js';

/** A quiet appender that keeps its warnings, and closes when the test ends. */
export function openAppender(options) {
  const appender = createAppender({ quiet: true, closeTimeout: 0, ...options });
  const warnings = [];
  appender.on('warn', (warning) => warnings.push(warning));
  onTestFinished(() => appender.close().catch(() => {}));
  const warned = async (pattern) => {
    const find = () => warnings.find(({ code }) => pattern.test(code));
    while (!find()) await once(appender, 'warn');
    return find();
  };
  return Object.assign(appender, { warnings, warned });
}

/** Sends one event over TLS. Gives `delivered`, or the warning that says why not, once the counts agree with it. */
export async function attempt(options) {
  const appender = openAppender({ useTls: true, ...options });
  appender.append({ message: 'hello' });
  const refusal = await Promise.race([appender.flush(), appender.warned(/TLS$|UNREACHABLE|PROTOCOL|LOST/)]);
  expect(appender.stats()).toMatchObject({ delivered: refusal ? 0 : 1, pending: refusal ? 1 : 0, dropped: 0 });
  await appender.close().catch(() => {});
  return refusal?.message ?? 'delivered';
}

/** The same, against a receiver with these options, which must have the event exactly if it counts as delivered. */
export async function attemptAgainst(receiverOptions, options) {
  const collector = await startCollector({ useTls: true, ...receiverOptions });
  const outcome = await attempt({ ...collector.target, ...options });
  if (outcome === 'delivered') await collector.received(1);
  await collector.close();
  expect(collector.messages()).toEqual(outcome === 'delivered' ? ['hello'] : []);
  return outcome;
}

export function identity({ cert, key }) {
  return { cert, key };
}

export function tempFile(name, content) {
  const path = join(tempDirectory(), name);
  writeFileSync(path, content);
  return path;
}
