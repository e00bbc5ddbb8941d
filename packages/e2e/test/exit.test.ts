import { describe, expect, test } from 'vitest';
import { FRAMEWORKS, startApp, startScript } from './support/child.js';
import { freePort, numbersIn, range, startCollector } from './support/collector.js';

const logMany = (count) => `for (let i = 0; i < ${count}; i++) log('info', 'event ' + i);`;

const ENDINGS = [
  ['a clean shutdown', 'await end();', 0],
  ['process.exit(7)', 'process.exit(7);', 7],
  ['an uncaught error', 'throw new Error("crash");', 1],
  ['the end of the script', '', 0],
];

describe.each(FRAMEWORKS)('%s', (framework) => {
  describe.each(['uldp', 'syslog'])('over %s', (protocol) => {
    test.each(ENDINGS)('20,000 events arrive once and in order after %s', async (_, ending, exitCode) => {
      const collector = await startCollector({ protocol });
      const { code, stderr } = await startApp(framework, collector.target, logMany(20_000) + ending).ended;
      await collector.received(20_000);
      expect(numbersIn(collector.messages())).toEqual(range(20_000));
      expect(code).toBe(exitCode);
      expect(stderr).not.toContain('logferry:');
    });

    test.each(ENDINGS)(
      'with the receiver down, it ends after %s and says what was not delivered',
      async (_, ending, exitCode) => {
        const options = { protocol, host: '127.0.0.1', port: await freePort(), closeTimeout: 300 };
        const { code, stderr } = await startApp(framework, options, logMany(1234) + ending).ended;
        expect(stderr.match(/logferry: \d+ events not delivered/g)).toEqual(['logferry: 1234 events not delivered']);
        expect(code).toBe(exitCode);
      },
    );

    test('200,000 events from one synchronous loop all arrive', async () => {
      expect(await countInOrder(framework, { protocol }, 200_000)).toBe(200_000);
    });
  });

  test("a million arrive with whenFull: 'block'", { timeout: 240_000 }, async () => {
    expect(
      await countInOrder(framework, { protocol: 'uldp', whenFull: 'block', maxBacklogSize: '2mb' }, 1_000_000),
    ).toBe(1_000_000);
  });

  test('a receiver that comes up during the drain still gets everything', async () => {
    const options = { protocol: 'uldp', host: '127.0.0.1', port: await freePort(), closeTimeout: 8000 };
    const app = startApp(framework, options, `${logMany(100)} console.log('leaving'); process.exit(0);`);
    await app.printed(/leaving/);
    await app.printed(/LOGFERRY_UNREACHABLE/);
    const collector = await startCollector({ protocol: 'uldp', port: options.port });
    await app.ended;
    expect(numbersIn(collector.messages())).toEqual(range(100));
  });
});

/** Counts without keeping the events, and stops counting at the first one out of place. */
async function countInOrder(framework, options, count) {
  let next = 0;
  const collector = await startCollector({
    protocol: options.protocol,
    onEvent({ message }) {
      if (message.includes(`event ${next} `)) next++;
      collector.events.length = 0;
    },
  });
  const body = `for (let i = 0; i < ${count}; i++) log('info', 'event ' + i + ' ${'x'.repeat(80)}'); await flush();`;
  const { code, stderr } = await startApp(framework, { ...collector.target, ...options }, body).ended;
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  await collector.until(() => next === count);
  return next;
}

describe('without a delivery thread', () => {
  const script = (options, ending) => `
    import { createAppender } from '@logferry/core';
    const appender = createAppender(${JSON.stringify(options)});
    for (let i = 0; i < 5000; i++) appender.append({ message: 'event ' + i });
    ${ending}`;

  test('events arrive at the end of the script', async () => {
    const collector = await startCollector({ protocol: 'uldp' });
    const { code, stderr } = await startScript(script({ ...collector.target, useThread: false }, '')).ended;
    expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
    expect(numbersIn(collector.messages())).toEqual(range(5000));
  });

  test('process.exit() says what it loses', async () => {
    const collector = await startCollector({ protocol: 'uldp' });
    const { stderr } = await startScript(script({ ...collector.target, useThread: false }, 'process.exit(0)')).ended;
    expect(stderr).toContain('5000 events not delivered at exit, with no delivery thread');
  });

  test.each([
    ['cannot be made', 'constructor() { throw new Error("no threads"); }'],
    ['fails as it starts', 'constructor(_, options) { super("throw new Error(`no threads`)", options); }'],
  ])('a worker that %s is replaced by delivery in place, with a warning', async (_, constructorSource) => {
    const collector = await startCollector({ protocol: 'uldp' });
    const sabotage = `
      import threads from 'node:worker_threads';
      import { syncBuiltinESMExports } from 'node:module';
      threads.Worker = class extends threads.Worker { ${constructorSource} };
      syncBuiltinESMExports();`;
    const { code, stderr } = await startScript(sabotage + script(collector.target, 'await appender.flush();')).ended;
    expect(stderr).toMatch(/cannot start \(no threads\).*LOGFERRY_THREAD_FAILED/);
    expect(code).toBe(0);
    expect(numbersIn(collector.messages())).toEqual(range(5000));
  });
});

test('events are delivered while the event loop is blocked', async () => {
  const collector = await startCollector({ protocol: 'uldp' });
  const block = 'Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);';
  startApp('winston', collector.target, `log('info', 'event 0'); ${block}`);
  await collector.received(1);
  expect(numbersIn(collector.messages())).toEqual([0]);
});

test('a blocked log call gives up on a collector that never comes, and counts the loss', async () => {
  const options = {
    host: '127.0.0.1',
    port: await freePort(),
    whenFull: 'block',
    maxBacklogSize: '10kb',
    soTimeout: 100,
    reconnectionDelay: 100,
    closeTimeout: 0,
  };
  const { stdout, stderr } = await startApp(
    'winston',
    options,
    `${logMany(5000)} console.log(JSON.stringify(stats()));`,
  ).ended;
  const { accepted, pending, dropped } = JSON.parse(stdout);
  expect(accepted).toBe(5000);
  expect(pending).toBeLessThan(100);
  expect(stderr).toContain(`dropped ${dropped} events`);
});
