import { once } from 'node:events';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { createAppender } from '@logferry/core';
import { RELP_OFFERS, RelpReader, relpFrame } from '@logferry/core/internal';
import { describe, expect, test } from 'vitest';
import { makeAuthority } from './support/certificates.js';
import { startCollector, startServer } from './support/collector.js';

const OPEN = relpFrame(1, 'open', '\nrelp_version=1\ncommands=syslog');
const WELCOME = relpFrame(1, 'rsp', `200 OK\n${RELP_OFFERS}`);

describe('the receiver', () => {
  async function converse(input) {
    const collector = await startCollector({ protocol: 'relp', maxMessageSize: 1000 });
    const socket = connect(collector.port, '127.0.0.1');
    await once(socket, 'connect');
    socket.write(input);
    return { collector, answers: await text(socket) };
  }

  test('answers each command, passes over hints, and closes as librelp does', async () => {
    const events = `${relpFrame(2, 'syslog', 'one\ntwo')}0 hint 0\n${relpFrame(3, 'syslog', 'é')}`;
    const { collector, answers } = await converse(`${OPEN}${events}4 close 0\n5 syslog 4 late\n`);
    expect(answers).toBe(`${WELCOME}2 rsp 6 200 OK\n3 rsp 6 200 OK\n4 rsp 0\n0 serverclose 0\n`);
    expect(collector.messages()).toEqual(['one\ntwo', 'é']);
  });

  test.each([
    ['an event before open', '1 syslog 1 x\n', 'out of place'],
    ['an open with no version', relpFrame(1, 'open', 'commands=syslog'), 'no RELP version'],
    ['a gap in the numbers', `${OPEN}3 syslog 1 x\n`, 'where 2 was due'],
    ['an unknown command', `${OPEN}2 starttls 0\n`, 'out of place'],
    ['a frame past maxMessageSize', `${OPEN}2 syslog 999999999 `, 'the limit is 1000'],
  ])('hangs up on %s', async (_, input, words) => {
    const { collector } = await converse(input);
    await collector.until(() => collector.warnings.length > 0);
    expect(collector.warnings[0].message).toContain(words);
    expect(collector.events).toEqual([]);
  });

  test('takes RELP over TLS', async () => {
    const { ca, server } = makeAuthority();
    const collector = await startCollector({ protocol: 'relp', useTls: true, cert: server.cert, key: server.key });
    const appender = createAppender({ ...collector.target, useTls: true, ca: ca.cert });
    appender.append({ message: 'hello' });
    await appender.close();
    expect(collector.messages()).toEqual(['hello']);
  });
});

test.each([
  ['once is sent again', 1, { delivered: 3, dropped: 0 }],
  ['every time is set aside', Infinity, { delivered: 2, dropped: 1 }],
])('an event that the server refuses %s', async (_, refusals, stats) => {
  let refused = 0;
  const { port } = await startServer((socket) => {
    const frame = new RelpReader(1000);
    socket.on('data', (chunk) => {
      for (frame.push(chunk); frame.next(); ) {
        const refuse = frame.data.includes('unwanted') && refused++ < refusals;
        socket.write(frame.is('open') ? WELCOME : relpFrame(frame.transaction, 'rsp', refuse ? '500 no' : '200 OK'));
      }
    });
  });
  const appender = createAppender({ protocol: 'relp', host: '127.0.0.1', port, reconnectionDelay: 100, quiet: true });
  for (const message of ['first', 'unwanted', 'last']) appender.append({ message });
  await appender.flush({ timeout: 30_000 });
  await appender.close();
  expect(appender.stats()).toMatchObject(stats);
});
