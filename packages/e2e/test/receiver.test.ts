import { once } from 'node:events';
import { connect } from 'node:net';
import { createAppender } from '@logferry/core';
import { createReceiver } from '@logferry/receiver';
import { expect, onTestFinished, test, vi } from 'vitest';
import { startCollector } from './support/collector.js';

const ULDP_HANDSHAKE = `ULDP\x01\0\x03\0${'\0'.repeat(10)}`;

test.each([
  ['uldp', 'GET / HTTP/1.1\r\n', /does not speak ULDP: it sent "GET \/ HTTP/],
  ['uldp', 'ULDP\x07\0\x09\0', /versions 7 to 9/],
  ['uldp', `${ULDP_HANDSHAKE}junk`, /"junk" is not a ULDP frame/],
  [
    'uldp',
    `${ULDP_HANDSHAKE}\xfe\xca\x01\0${'\0'.repeat(40)}\xff\xff\xff\xff`,
    /claims 4294967295 bytes, and the limit is 1024/,
  ],
  ['uldp', `ULDP\x01\0\x03\0\0\0\x01${'\0'.repeat(7)}not zlib`, /incorrect header/],
  ['syslog', '999999999999 <14>', /claims 999999999999 bytes/],
  ['syslog', 'x'.repeat(2000), /longer than the limit of 1024/],
  ['syslog', '\x16\x03\x01\x02\0', /uses TLS/],
  ['syslog', 'ULDP\x01\0\x03\0', /does not speak syslog/],
])('%s: garbage ends that one connection with a reason (%#)', async (protocol, garbage, reason) => {
  const collector = await startCollector({ protocol, maxMessageSize: '1kb' });
  const appender = createAppender(collector.target);
  await once(appender, 'connect');
  const socket = connect(collector.port, '127.0.0.1').on('error', () => {});
  socket.resume().write(garbage, 'latin1');
  await new Promise((resolve) => socket.on('close', resolve));
  await collector.until(() => collector.warnings.length > 0);
  expect(collector.warnings).toMatchObject([{ code: 'LOGFERRY_PROTOCOL', message: expect.stringMatching(reason) }]);

  appender.append({ message: 'still served' });
  await appender.close();
  await collector.received(1);
  expect(collector.messages()).toEqual(['still served']);
});

test.each(['uldp', 'relp'])('%s: an event is acknowledged only once onEvent has finished with it', async (protocol) => {
  let finish = () => {};
  const collector = await startCollector({ protocol, onEvent: () => new Promise((resolve) => (finish = resolve)) });
  const appender = createAppender(collector.target);
  appender.append({ message: 'slow' });
  await collector.received(1);
  await expect(appender.flush({ timeout: 200 })).rejects.toMatchObject({ pending: 1 });
  finish();
  await appender.close();
  expect(appender.stats().delivered).toBe(1);
});

test.each(['uldp', 'relp'])(
  '%s: when onEvent fails, that event comes again, and the earlier ones do not',
  async (protocol) => {
    let failed = false;
    const onEvent = ({ message }) => {
      if (message !== 'b' || failed) return;
      failed = true;
      throw new Error('database is busy');
    };
    const collector = await startCollector({ protocol, onEvent });
    const appender = createAppender({ ...collector.target, quiet: true });
    for (const message of ['a', 'b', 'c']) appender.append({ message });
    await appender.flush();
    await appender.close();
    expect(collector.messages()).toEqual(['a', 'b', 'c']);
    expect(collector.warnings).toMatchObject([
      { code: 'LOGFERRY_HANDLER_FAILED', message: expect.stringContaining('database is busy') },
    ]);
  },
);

test('a wrong option or a port in use rejects', async () => {
  const onEvent = () => {};
  await expect(createReceiver({ port: 0 })).rejects.toThrow(/onEvent is missing/);
  await expect(createReceiver({ port: 0, onEvent, whenFull: 'block' })).rejects.toThrow(
    /whenFull is an option for senders/,
  );
  await expect(createReceiver({ port: (await startCollector()).port, onEvent })).rejects.toThrow(/EADDRINUSE/);
});

test('relp: closing says serverclose, after the last answer', async () => {
  const collector = await startCollector({ protocol: 'relp' });
  const socket = connect(collector.port, '127.0.0.1');
  const heard = socket.toArray();
  socket.write('1 open 14 relp_version=0\n2 syslog 2 hi\n');
  await collector.received(1);
  await collector.close();
  expect((await heard).join('')).toMatch(/\n2 rsp 6 200 OK\n0 serverclose 0\n$/);
});

test('a warning that onWarning throws on is printed', async () => {
  const printed = new Promise((resolve) => vi.spyOn(console, 'error').mockImplementation(resolve));
  const onWarning = () => {
    throw new Error('faulty');
  };
  const receiver = await createReceiver({ protocol: 'uldp', port: 0, onEvent() {}, onWarning });
  onTestFinished(() => receiver.close().then(() => void vi.restoreAllMocks()));
  connect(receiver.port, '127.0.0.1')
    .on('error', () => {})
    .resume()
    .end('junk');
  expect(await printed).toMatch(/does not speak ULDP/);
});

test.each([
  [{ protocol: 'relp', useCompression: true }, 'useCompression has no effect with protocol "relp"'],
  [{ host: '127.0.0.1', bindAddress: '127.0.0.1' }, 'bindAddress has no effect beside host'],
])('%j draws a warning', async (options, message) => {
  expect((await startCollector(options)).warnings).toMatchObject([{ code: 'LOGFERRY_OPTION_UNUSED', message }]);
});
