// log4j's own SocketNode reads our socket and our hub. One JVM serves all the tests.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { FRAMEWORKS, startApp } from './support/child.js';
import { freePort } from './support/collector.js';
import { AWKWARD_MESSAGE, logAwkwardEvent } from './support/events.js';
import { lacks } from './support/tools.js';

const JAR = '/usr/share/java/log4j-1.2.jar';
const READER = fileURLToPath(new URL('apps/ReadEvents.java', import.meta.url));
const OPTIONS = { wireFormat: 'log4j', application: 'shop', locationInfo: true, closeTimeout: 8000 };

describe.skipIf(lacks("log4j's SocketNode", 'java', JAR))('SocketNode', () => {
  let java: ReturnType<typeof spawn>;
  let port: number;
  let lines: AsyncIterator<string>;

  beforeAll(async () => {
    java = spawn('java', ['-XX:TieredStopAtLevel=1', '-cp', JAR, READER, 'listen', '0']);
    lines = createInterface(java.stdout)[Symbol.asyncIterator]();
    for await (const line of createInterface(java.stderr)) {
      port = Number(/^port (\d+)/.exec(line)?.[1]);
      if (port) break;
    }
    java.stderr.resume();
  });
  afterAll(() => void java.kill('SIGKILL'));

  async function expectAwkwardEvent() {
    const event = JSON.parse((await lines.next()).value);
    expect(event).toMatchObject({
      logger: 'shop.pay',
      level: 'ERROR',
      message: AWKWARD_MESSAGE,
      ndc: 'web checkout',
      location: { method: 'pay', file: expect.stringContaining('.script-'), line: expect.stringMatching(/^\d+$/) },
    });
    expect(event.mdc).toEqual({ application: 'shop', user: 'Zoë 😀', cart: '{"items":2}' });
    expect(event.throwable.join('\n')).toMatch(/^TypeError: declined\n\tat pay .*\ncaused by: Error: no route\n\tat/is);
  }

  test.each(FRAMEWORKS)('reads the socket of %s', async (framework) => {
    const options = { ...OPTIONS, protocol: 'socket', remoteHost: '127.0.0.1', port };
    const { stderr } = await startApp(framework, options, logAwkwardEvent(framework)).ended;
    expect(stderr).toBe('');
    await expectAwkwardEvent();
  });

  test.each(FRAMEWORKS)('reads the hub of %s, first from its buffer and then live', async (framework) => {
    const options = { ...OPTIONS, protocol: 'socket-hub', port: await freePort(), bufferSize: 1 };
    const body = `${logAwkwardEvent(framework)} process.stdin.once('data', () => { log('warn', 'live'); process.exit(); });`;
    const app = startApp(framework, options, body);
    // Both ends listen, so a plain pipe joins them.
    const hub = await vi.waitFor(async () => {
      const socket = connect(options.port, '127.0.0.1');
      await once(socket, 'connect');
      return socket;
    }, 50_000);
    onTestFinished(() => void hub.destroy());
    hub.pipe(connect(port, '127.0.0.1').on('error', () => {}));
    await expectAwkwardEvent();
    app.child.stdin.write('go');
    expect(JSON.parse((await lines.next()).value)).toMatchObject({ level: 'WARN', message: 'live' });
  });
});
