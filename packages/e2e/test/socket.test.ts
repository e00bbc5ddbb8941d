import { once } from 'node:events';
import { connect } from 'node:net';
import { describe, expect, test } from 'vitest';
import { openAppender } from './support/appender.js';
import { makeAuthority } from './support/certificates.js';
import { FRAMEWORKS, startApp } from './support/child.js';
import { freePort, numbersIn, range, startCollector, tempDirectory } from './support/collector.js';
import { AWKWARD_MESSAGE, logAwkwardEvent } from './support/events.js';

const PLACE = { file: expect.stringMatching(/^\/.*\.script-.*\.js$/), line: expect.any(Number), function: 'pay' };

test.each(FRAMEWORKS)('%s sends the whole event as JSON', async (framework) => {
  const collector = await startCollector({ protocol: 'socket' });
  const options = { ...collector.target, application: 'shop', source: 'web-1', locationInfo: true };
  const before = Date.now();
  const app = startApp(framework, options, logAwkwardEvent(framework));
  expect(await app.ended).toMatchObject({ code: 0, stderr: '' });
  await collector.received(1);
  const json = JSON.parse(collector.events[0].raw);
  expect(json).toMatchObject({
    level: 'error',
    severity: 3,
    logger: 'shop.pay',
    message: AWKWARD_MESSAGE,
    ndc: ['web', 'checkout'],
    error: { name: 'TypeError', stack: expect.stringContaining('at pay') },
    location: PLACE,
    application: 'shop',
    source: 'web-1',
    pid: app.child.pid,
  });
  expect(json.fields).toEqual({ user: 'Zoë 😀', cart: { items: 2 } });
  expect(JSON.stringify(json.error)).toContain('Error: no route');
  expect(Date.parse(json.time)).toBeGreaterThanOrEqual(before);
});

test('events wait in the spool while the server is down, and then go over TLS', async () => {
  const { ca, server } = makeAuthority();
  const port = await freePort();
  const options = { protocol: 'socket', remoteHost: '127.0.0.1', port, useTls: true, ca: ca.cert };
  const spooled = { ...options, spoolDirectory: tempDirectory() };
  await startApp('log4js', spooled, `for (let i = 0; i < 50; i++) log('info', 'event ' + i);`).ended;
  const collector = await startCollector({
    protocol: 'socket',
    port,
    useTls: true,
    cert: server.cert,
    key: server.key,
  });
  await startApp('log4js', spooled, `await flush(); log('info', 'event 50');`).ended;
  await collector.received(51);
  expect(numbersIn(collector.messages())).toEqual(range(51));
});

async function sendOne(options, event) {
  const collector = await startCollector({ protocol: 'socket' });
  const appender = openAppender({ ...collector.target, ...options });
  appender.append(event);
  await collector.received(1);
  return { ...collector.events[0], truncated: appender.stats().truncated };
}

describe('the field caller', () => {
  test.each([
    ['    at save (/app/db.js:12:5)', { file: '/app/db.js', line: 12, function: 'save' }],
    ['at async file:///my%20app/db.js:12:5', { file: '/my app/db.js', line: 12 }],
    ['at load (/app (old)/db.js:3:1)', { file: '/app (old)/db.js', line: 3, function: 'load' }],
    [
      { file: 'db.js', line: 12, function: 'save' },
      { file: 'db.js', line: 12, function: 'save' },
    ],
  ])('%j is the place', async (caller, place) => {
    const { location, fields } = await sendOne({ locationInfo: true }, { message: 'x', fields: { caller } });
    expect([location, fields]).toEqual([place, {}]);
  });

  test.each([
    ['Ann', true],
    ['db.js:12', false],
  ])('%j stays a field with locationInfo %s', async (caller, locationInfo) => {
    expect((await sendOne({ locationInfo }, { message: 'x', fields: { caller } })).fields).toEqual({ caller });
  });
});

describe('an event over maxMessageSize', () => {
  const error = Object.assign(new Error('boom'), { stack: 'Error: boom\n    at pay (shop.js:1:1)' });

  test('loses the ends of its long texts, and stays JSON', async () => {
    const fields = { id: 7, body: { text: '"'.repeat(9000) } };
    const got = await sendOne({ maxMessageSize: 2000 }, { message: '😀'.repeat(9000), fields, error });
    expect(Buffer.byteLength(got.raw)).toBeLessThanOrEqual(2000);
    expect(got).toMatchObject({ fields: { id: 7 }, error: { stack: error.stack }, truncated: 1 });
    expect(got.message).toMatch(/^(😀)+\.\.\.\[truncated\]$/u);
  });

  test('gives up a multitude of fields, and keeps its message and stack', async () => {
    const fields = Object.fromEntries(range(500).map((n) => [`field${n}`, n]));
    const got = await sendOne({ maxMessageSize: 2000 }, { message: 'payment failed', fields, error });
    expect(got).toMatchObject({ message: 'payment failed', error: { stack: error.stack } });
    expect(got.fields).toEqual({ truncated: '500 fields' });
  });
});

describe('the receiver', () => {
  async function feed(bytes) {
    const collector = await startCollector({ protocol: 'socket' });
    const socket = connect(collector.port, '127.0.0.1').on('error', () => {});
    await once(socket.end(bytes).resume(), 'close');
    return collector;
  }

  test('takes blank lines, CRLF and a last object with no line break', async () => {
    expect((await feed('{"message":"a"}\r\n\n{"message":"b"}')).messages()).toEqual(['a', 'b']);
  });

  test('passes over half an object at the end', async () => {
    const collector = await feed('{"message":"a"}\n{"mess');
    expect([collector.messages(), collector.warnings]).toEqual([['a'], []]);
  });

  test.each([
    [Buffer.of(0xac, 0xed, 0, 5), /Java objects, which are never read/],
    ['{"message":\n', /not a JSON object/],
    ['GET / HTTP/1.1\r\n', /JSON lines/],
  ])('ends the connection at %j', async (bytes, reason) => {
    const collector = await feed(bytes);
    await collector.until(() => collector.warnings.length > 0);
    expect(collector.warnings[0].message).toMatch(reason);
  });
});
