// The window and the bad cases, against a ULDP server that the test controls frame by frame.
import { EventEmitter, once } from 'node:events';
import { constants, inflateSync } from 'node:zlib';
import { createAppender, PendingAckMessageError, UldpLogMessage, UldpSender } from '@logferry/core';
import { describe, expect, onTestFinished, test } from 'vitest';
import { freePort, range, startCollector, startServer } from './support/collector.js';

const HANDSHAKE_BYTES = 18;
const FRAME_BYTES = 56 + 44;
const text = (number) => String(number).padStart(44, '0');

async function startManualServer() {
  const changes = new EventEmitter();
  const connections = [];
  const { port } = await startServer((socket) => {
    // `items` holds each frame's number, and 'ack?' for each request.
    const connection = { socket, items: [], frames: () => connection.items.filter((item) => item !== 'ack?') };
    connection.ack = (sequence) => socket.write(Buffer.from([0xfe, 0xca, 3, 0, 0, 0, 0, 0, sequence, 0, 0, 0]));
    connections.push(connection);
    socket.write(Buffer.from([0, 0, 3, 0, 0, 0, 0, 0, 0, 0, 0, 0]));
    let input = Buffer.alloc(0);
    let at = HANDSHAKE_BYTES;
    socket.on('data', (chunk) => {
      input = Buffer.concat([input, chunk]);
      while (at + 4 <= input.length) {
        const isRequest = input[at + 2] === 2;
        const end = isRequest ? at + 4 : at + 48 + (at + 48 <= input.length ? input.readUInt32LE(at + 44) : Infinity);
        if (end > input.length) break;
        connection.items.push(isRequest ? 'ack?' : Number(input.toString('utf8', at + 56, end)));
        at = end;
      }
      changes.emit('change');
    });
  });
  const until = async (condition) => {
    while (!condition()) await once(changes, 'change');
  };
  /** Resolves once that connection has so many frames, and a request after them. */
  const asked = async (index, frames) => {
    await until(() => connections[index]?.frames().length >= frames && connections[index].items.at(-1) === 'ack?');
    return connections[index];
  };
  return { target: { host: '127.0.0.1', port, quiet: true, closeTimeout: 100 }, asked };
}

function open(options) {
  const appender = createAppender({ protocol: 'uldp', rawMode: true, quiet: true, closeTimeout: 100, ...options });
  onTestFinished(() => appender.close().catch(() => {}));
  return appender;
}

describe.each([true, false])('the window, with useThread %s', (useThread) => {
  test('asks at half, stops when full, and goes on as far as an acknowledgement allows', async () => {
    const server = await startManualServer();
    const appender = open({ ...server.target, useThread, maxQueueSize: 10 * FRAME_BYTES });
    for (const number of range(30)) appender.append({ message: text(number) });
    const connection = await server.asked(0, 10);
    expect(connection.items.slice(0, 6)).toEqual([0, 1, 2, 3, 4, 'ack?']);
    await expect(appender.flush({ timeout: 100 })).rejects.toMatchObject({ pending: 30 });
    expect(connection.frames()).toEqual(range(10));
    connection.ack(2);
    await server.asked(0, 13);
    expect(connection.frames()).toEqual(range(13));
    expect(appender.stats()).toMatchObject({ accepted: 30, delivered: 3, pending: 27, dropped: 0, connected: true });
  });

  test('asks soon after the stream goes idle', async () => {
    const server = await startManualServer();
    open({ ...server.target, useThread }).append({ message: text(0) });
    expect((await server.asked(0, 1)).items).toEqual([0, 'ack?']);
  });

  test('sends exactly the unacknowledged events again, before newer ones', async () => {
    const server = await startManualServer();
    const appender = open({ ...server.target, useThread });
    for (const number of range(8)) appender.append({ message: text(number) });
    const first = await server.asked(0, 8);
    first.ack(4);
    first.socket.end();
    await once(appender, 'disconnect');
    appender.append({ message: text(8) });
    const second = await server.asked(1, 4);
    expect(second.frames()).toEqual([5, 6, 7, 8]);
    second.ack(3);
    await appender.flush();
    expect(appender.stats()).toMatchObject({ delivered: 9, pending: 0, resent: 3 });
  });
});

test.each([
  ['is not ULDP', 'HTTP/1.1 400 Bad Request\r\n', {}, /does not speak ULDP: it sent "HTTP\/1.1 400/],
  ['refuses the version', '\x05\0\0\0', {}, /refused ULDP versions 1 to 3, with error code 5/],
  ['chooses an unknown version', '\0\0\x09\0', {}, /chose ULDP version 9/],
  ['cannot take a domain', '\0\0\x02\0', { domainName: 'emea' }, /domainName needs version 3/],
  ['refuses compression', `\0\0\x03\0${'\0'.repeat(8)}`, { useCompression: true }, /refused compression/],
  [
    'acknowledges what was never sent',
    `\0\0\x03\0${'\0'.repeat(8)}\xfe\xca\x03\0\0\0\0\0\x63\0\0\0`,
    {},
    /frame 99, which was never sent/,
  ],
])('a peer that %s gives a warning, and the events stay queued', async (_, answer, options, message) => {
  const { port } = await startServer((socket) => socket.resume().write(answer, 'latin1'));
  const appender = open({ host: '127.0.0.1', port, ...options });
  appender.append({ message: 'kept' });
  const [warning] = await once(appender, 'warn');
  expect(warning).toMatchObject({ code: 'LOGFERRY_PROTOCOL', message: expect.stringMatching(message) });
  expect(appender.stats()).toMatchObject({ delivered: 0, pending: 1, dropped: 0 });
  await expect(appender.close()).rejects.toBeInstanceOf(PendingAckMessageError);
});

test('a compressed stream begins 78 9c, and can be read without waiting for more', async () => {
  const chunks = [];
  const arrivals = new EventEmitter();
  const { port } = await startServer((socket) => {
    socket
      .on('data', (chunk) => arrivals.emit('data', chunks.push(chunk)))
      .write(`\0\0\x03\0\x01${'\0'.repeat(7)}`, 'latin1');
  });
  open({ host: '127.0.0.1', port, useCompression: true }).append({ message: 'squeezed' });
  const stream = () => Buffer.concat(chunks).subarray(HANDSHAKE_BYTES);
  while (!inflateSync(stream(), { finishFlush: constants.Z_SYNC_FLUSH }).includes('squeezed'))
    await once(arrivals, 'data');
  expect(stream().toString('hex', 0, 2)).toBe('789c');
});

describe.each([
  { protocol: 'uldp' },
  { protocol: 'uldp', useCompression: true },
  { protocol: 'syslog' },
  { protocol: 'syslog', useOctetCounting: true },
])('%j', (options) => {
  test('an event of 1 MB arrives whole, in its place among small ones', async () => {
    const collector = await startCollector({ protocol: options.protocol });
    const appender = open({ ...collector.target, ...options, rawMode: false });
    const messages = ['before', 'é🚢'.repeat(180_000), 'after'];
    for (const message of messages) appender.append({ message });
    await collector.received(3);
    expect(collector.messages()).toEqual(messages);
  });

  test('a line break cannot begin another event', async () => {
    const collector = await startCollector({ protocol: options.protocol });
    const appender = open({ ...collector.target, ...options, rawMode: false });
    for (const message of ['a\r\n<0>1 forged', 'last']) appender.append({ message });
    await collector.received(2);
    expect(collector.messages()).toEqual([
      options.useOctetCounting ? 'a\r\n<0>1 forged' : 'a\\r\\n<0>1 forged',
      'last',
    ]);
  });
});

describe('an appender', () => {
  test('drops and counts past maxBacklogSize, and delivers the rest once the collector is up', async () => {
    const port = await freePort();
    const appender = open({ host: '127.0.0.1', port, maxBacklogSize: 10 * (21 + 44) });
    for (const number of range(25)) appender.append({ message: text(number) });
    expect(appender.stats()).toMatchObject({ accepted: 25, pending: 10, dropped: 15, connected: false });
    const collector = await startCollector({ protocol: 'uldp', port });
    await appender.flush();
    expect(collector.messages().slice(0, 10)).toEqual(range(10).map(text));
  });

  test('lets a signal end a flush', async () => {
    const appender = open({ host: '127.0.0.1', port: await freePort() });
    appender.append({ message: 'x' });
    const controller = new AbortController();
    const flushed = appender.flush({ signal: controller.signal });
    controller.abort(new Error('enough'));
    await expect(flushed).rejects.toThrow('enough');
  });

  test('counts what is logged after close as dropped', async () => {
    const appender = open((await startCollector({ protocol: 'uldp' })).target);
    await appender.close();
    appender.append({ message: 'late' });
    const [warning] = await once(appender, 'warn');
    expect(warning.message).toBe('dropped 1 event: logged after close');
    expect(appender.stats()).toMatchObject({ accepted: 1, dropped: 1, pending: 0 });
  });

  test('takes anything without throwing', async () => {
    const collector = await startCollector({ protocol: 'uldp' });
    const appender = open(collector.target);
    const unreadable = Object.defineProperty({}, 'message', { get: () => undefined.x });
    const odd = [
      undefined,
      'bare',
      { message: 5n },
      { message: { a: 1 }, time: new Date(Number.NaN), level: 7 },
      unreadable,
    ];
    for (const event of odd) appender.append(event);
    await appender.flush();
    expect(collector.messages()).toEqual(['', 'bare', '5', '{"a":1}', '[Unreadable]']);
  });
});

describe('UldpSender', () => {
  test('sends text as it is, with its time, origin and type, and concurrent calls keep their order', async () => {
    const collector = await startCollector({ protocol: 'uldp' });
    const sender = new UldpSender({ host: '127.0.0.1', port: collector.port, domainName: 'emea', maxQueueSize: '1kb' });
    await sender.connect();
    await sender.sendMessage(
      new UldpLogMessage('a\tb\nc', { time: new Date(1_700_000_000_456), origin: '2001:db8::7', type: 'winsnare' }),
    );
    await Promise.all(range(2000).map((number) => sender.sendMessage(text(number))));
    await sender.close();
    expect(collector.events[0]).toMatchObject({
      raw: 'a\tb\nc',
      time: 1_700_000_000_456,
      origin: '2001:db8::7',
      type: 'winsnare',
      domainName: 'emea',
    });
    expect(collector.events[1]).toMatchObject({ origin: '127.0.0.1', type: 'syslog' });
    expect(collector.messages().slice(1)).toEqual(range(2000).map(text));
  });

  test('waits while the window is full', async () => {
    const server = await startManualServer();
    const sender = new UldpSender({ ...server.target, maxQueueSize: 5 * FRAME_BYTES });
    onTestFinished(() => sender.close().catch(() => {}));
    await sender.connect();
    const sent = [];
    const sends = range(8).map((number) => sender.sendMessage(text(number)).then(() => sent.push(number)));
    const connection = await server.asked(0, 4);
    expect(sent).toEqual(connection.frames());
    expect(sent.length).toBeLessThanOrEqual(5);
    connection.ack(3);
    await Promise.all(sends);
    expect(sent).toEqual(range(8));
  });

  test('close rejects with what is pending, and the next connect sends that again', async () => {
    const server = await startManualServer();
    const sender = new UldpSender({ ...server.target, closeTimeout: 500 });
    await sender.connect();
    for (const number of range(5)) await sender.sendMessage(text(number));
    (await server.asked(0, 5)).ack(1);
    await expect(sender.close()).rejects.toMatchObject({ name: 'PendingAckMessageError', pending: 3 });
    await expect(sender.sendMessage('x')).rejects.toThrow(/not connected/);
    await sender.connect();
    const second = await server.asked(1, 3);
    expect(second.frames()).toEqual([2, 3, 4]);
    second.ack(2);
    await sender.flush();
    await sender.close();
  });

  test('connect rejects with the cause, and can be tried again', async () => {
    const port = await freePort();
    const sender = new UldpSender({ host: '127.0.0.1', port, quiet: true });
    await expect(sender.connect()).rejects.toThrow(/ECONNREFUSED/);
    await startCollector({ protocol: 'uldp', port });
    await sender.connect();
    expect(sender.stats().connected).toBe(true);
    await sender.close();
  });

  test.each([{ origin: 'somewhere' }, { type: 'file' }, { time: new Date(Number.NaN) }])(
    'a message with %j is refused',
    (options) => {
      expect(() => new UldpLogMessage('x', options)).toThrow(/cannot be/);
    },
  );
});
