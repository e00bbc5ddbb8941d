import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createAppender } from '@logferry/core';
import { describe, expect, onTestFinished, test } from 'vitest';
import { FRAMEWORKS, startApp } from './support/child.js';
import { numbersIn, range, tempDirectory } from './support/collector.js';
import { lacksRsyslog, RSYSLOGD, startRsyslog } from './support/rsyslog.js';

const TIME = Date.UTC(2024, 1, 29, 23, 59, 58, 123);
const HEADER = { source: 'web-1.example.com', appName: 'shop-api', facility: 'local3', msgId: 'ORDER' };

function open(options) {
  const appender = createAppender({ quiet: true, ...options });
  onTestFinished(() => appender.close().catch(() => {}));
  return appender;
}

describe.skipIf(lacksRsyslog())('rsyslog', () => {
  test.each([
    ['TCP with line feeds', 'tcp', {}, '\\n'],
    ['TCP with octet counts', 'tcp', { useOctetCounting: true }, '\n'],
    ['compressed TCP with line feeds', 'compressed', {}, '\\n'],
    ['compressed TCP with octet counts', 'compressed', { useOctetCounting: true }, '\n'],
    ['TLS', 'tls', {}, '\n'],
    ['UDP', 'udp', {}, '\n'],
    ['RELP', 'relp', {}, '\n'],
    ['RELP with GnuTLS', 'relpTls', {}, '\n'],
    ['RELP with OpenSSL', 'relpTls', {}, '\n', { relpTls: 'openssl' }],
  ])('parses every field over %s', async (_, input, options, newline, setup = {}) => {
    const rsyslog = await startRsyslog(setup);
    const appender = open({
      ...rsyslog.targets[input],
      ...options,
      ...HEADER,
      layout: '%m',
      structuredData: { 'origin@32473': { env: 'prod' } },
      structuredDataId: 'fields@32473',
    });
    appender.append({ message: 'Grüße 😀\n12 more', level: 'warn', time: TIME, fields: { note: 'a"b]c\\d' } });
    // A second write shows that the compressed stream is flushed, and goes on.
    await rsyslog.received(1);
    appender.append({ message: 'second', level: 'fatal', time: TIME + 1 });
    const events = await rsyslog.received(2);

    const shared = { input, hostname: HEADER.source, appName: 'shop-api', procId: `${process.pid}`, msgId: 'ORDER' };
    expect(events.map((event) => ({ ...event, timestamp: Date.parse(event.timestamp) }))).toEqual([
      {
        ...shared,
        pri: `${19 * 8 + 4}`,
        timestamp: TIME,
        structuredData: '[origin@32473 env="prod"][fields@32473 note="a\\"b\\]c\\\\d"]',
        message: `Grüße 😀${newline}12 more`,
      },
      {
        ...shared,
        pri: `${19 * 8 + 2}`,
        timestamp: TIME + 1,
        structuredData: '[origin@32473 env="prod"]',
        message: 'second',
      },
    ]);
  });

  test('parses the RFC 3164 header', async () => {
    const rsyslog = await startRsyslog();
    const options = { source: 'web-1', appName: 'shop-api', syslogFormat: 'rfc3164' };
    open({ ...rsyslog.targets.relp, ...options }).append({ message: 'hello' });
    expect(await rsyslog.received(1)).toMatchObject([
      { pri: '134', hostname: 'web-1', appName: 'shop-api', procId: `${process.pid}`, message: ' hello' },
    ]);
  });

  test.each(FRAMEWORKS)('has every event of %s, once and in order, when process.exit() returns', async (framework) => {
    const rsyslog = await startRsyslog();
    const body = `for (let i = 0; i < 5000; i++) log('info', 'event ' + i); process.exit(0);`;
    expect(await startApp(framework, rsyslog.targets.relp, body).ended).toMatchObject({ code: 0, stderr: '' });
    expect(numbersIn(rsyslog.messages())).toEqual(range(5000));
  });

  test.each(['SIGTERM', 'SIGKILL'])('with two, ending one by %s in mid-stream loses nothing', async (signal) => {
    const [first, second] = [await startRsyslog(), await startRsyslog()];
    const appender = open({ protocol: 'relp', host: [first, second].map(({ ports }) => `127.0.0.1:${ports.relp}`) });
    let count = 0;
    const logSome = () => {
      for (let i = 0; i < 200; i++) appender.append({ message: `event ${count++}` });
    };
    const stream = setInterval(logSome, 5);
    onTestFinished(() => clearInterval(stream));
    await first.received(2000);
    await first.stop(signal);
    clearInterval(stream);
    logSome();
    await appender.flush();

    const [before, after] = [numbersIn(first.messages()), numbersIn(second.messages())];
    expect(before).toEqual(range(before.length));
    expect(after).toEqual(range(count).slice(after[0]));
    const repeats = before.length - after[0];
    expect(repeats).toBeGreaterThanOrEqual(0);
    expect(repeats).toBeLessThanOrEqual(appender.stats().resent);
    expect(appender.stats()).toMatchObject({ delivered: count, dropped: 0 });
  });

  describe('an event past its size limit', () => {
    const MESSAGES = ['event 0', `event 1 ${'x'.repeat(20_000)}`, 'event 2'];
    const send = async (setup, options = {}) => {
      const rsyslog = await startRsyslog(setup);
      const appender = open({ ...rsyslog.targets.relp, reconnectionDelay: 100, ...options });
      for (const message of MESSAGES) appender.append({ message });
      await appender.flush();
      return { messages: rsyslog.messages(), stats: appender.stats() };
    };

    test('is cut by rsyslog, and acknowledged all the same', async () => {
      const { messages, stats } = await send({});
      expect(numbersIn(messages)).toEqual([0, 1, 2]);
      expect(messages[1].length).toBeLessThan(8096);
      expect(stats).toMatchObject({ delivered: 3, truncated: 0 });
    });

    test('is set aside if rsyslog hangs up on it, and the rest flow', async () => {
      const { messages, stats } = await send({ oversizeMode: 'abort' });
      expect([...new Set(numbersIn(messages))]).toEqual([0, 2]);
      expect(stats).toMatchObject({ delivered: 2, dropped: 1 });
    });

    test('is cut and counted by us, given the same maxMessageSize', async () => {
      const { stats } = await send({ oversizeMode: 'abort' }, { maxMessageSize: 8096 });
      expect(stats).toMatchObject({ delivered: 3, truncated: 1, resent: 0 });
    });

    test('arrives whole once the limit is raised', async () => {
      expect((await send({ maxMessageSize: '64k' })).messages).toEqual(MESSAGES);
    });
  });
});

describe.skipIf(lacksRsyslog('omkafka'))("the fleet example's configuration for Kafka", () => {
  const config = readFileSync(new URL('../../../examples/fleet/relay-kafka.conf', import.meta.url), 'utf8');

  /** `-N1` only reads the file: it neither listens nor calls a broker. */
  function check(text) {
    const directory = tempDirectory();
    const path = join(directory, 'relay.conf');
    writeFileSync(path, text.replaceAll('/var/spool/rsyslog', directory));
    return spawnSync(RSYSLOGD, ['-N1', '-f', path], { encoding: 'utf8' });
  }

  test('is valid, by a check that notices a misspelt parameter', () => {
    expect(check(config)).toMatchObject({ status: 0, stderr: expect.not.stringMatching(/error|warning/i) });
    expect(check(config.replace('resubmitOnFailure', 'resubmit')).status).toBe(1);
  });
});
