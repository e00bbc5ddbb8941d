import { describe, expect, test } from 'vitest';
import { identity, tempFile } from './support/attempt.js';
import { makeAuthority } from './support/certificates.js';
import { FRAMEWORKS, startApp } from './support/child.js';
import { startCollector } from './support/collector.js';

const { ca, server, client } = makeAuthority();

async function eventsOf(framework, options, body, receiverOptions = {}) {
  const collector = await startCollector({ protocol: options.protocol ?? 'uldp', ...receiverOptions });
  const target = { protocol: collector.target.protocol, Host: '127.0.0.1', Port: String(collector.port) };
  const { code, stderr } = await startApp(framework, { ...target, ...options }, body).ended;
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  await collector.received(1);
  return collector.events;
}

describe.each(FRAMEWORKS)('%s', (framework) => {
  test.each([
    ['uldp', { DomainName: 'shops' }, { domainName: 'shops' }],
    ['syslog', { UseOctetCounting: 'True' }, {}],
  ])("takes all of TIBCO's properties as text, over %s", async (protocol, own, expected) => {
    const properties = {
      protocol,
      MaxQueueSize: '5MB',
      AppName: 'shop-api',
      Source: 'web1',
      RawMode: 'False',
      Facility: '17',
      UseCompression: 'true',
      UseTls: 'TRUE',
      UseEncryption: 'true',
      KeystorePath: tempFile('client.pem', client.key + client.cert + ca.cert),
      KeystorePassword: 'changeit',
      TlsProtocolName: 'TLSv1.2',
      CipherSuite: 'TLS_RSA_WITH_AES_128_CBC_SHA',
      NoServerAuth: 'false',
      SoTimeout: '0',
      AcceptedCertificateFingerpints: `${client.fingerprint},${server.fingerprint}`,
      IgnoreHostnameValidation: 'False',
      Threshold: 'WARN',
      Layout: '%p %m',
      ...own,
    };
    const receiver = { useTls: true, useCompression: true, ca: ca.cert, ...identity(server) };
    const events = await eventsOf(framework, properties, "log('info', 'no'); log('error', 'yes');", receiver);
    expect(events).toMatchObject([
      { message: 'ERROR yes', appName: 'shop-api', source: 'web1', facility: 17, severity: 3, ...expected },
    ]);
  });

  test.each([
    ['%-5p %c{1} - %m', /^WARN {2}(root|default) - hello$/],
    ['%X %x %m', /^\{\{user,joe\}\} cart hello$/],
    ['[%thread] %level: %msg', /^\[main\] WARN: hello$/],
    ['%d{ISO8601} %p %m%n', /^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d,\d{3} WARN hello$/],
  ])('lays out %s', async (layout, expected) => {
    const body = "log('warn', 'hello', { user: 'joe', ndc: 'cart' });";
    const [{ raw }] = await eventsOf(framework, { layout, rawMode: 'true' }, body);
    expect(raw).toMatch(expected);
  });

  test("sends an LmiLogEvent's text", async () => {
    const body = `
      const { LmiLogEvent } = await import('@logferry/core');
      logger.warn(new LmiLogEvent('Failed Login', 'sshd:failure').setTargetUser('j"oe'));`;
    expect(await eventsOf(framework, {}, body)).toMatchObject([
      { severity: 4, message: 'll_eventName="Failed Login" ll_eventID="sshd:failure" ll_targetUser="j\\"oe"' },
    ]);
  });
});

test.each([
  [{ type: 'basic' }, /^\[\d{4}-.*\] \[WARN\] default - hello$/],
  [{ type: 'pattern', pattern: '%p %.3c %X{user} %m%n' }, /^WARN def joe hello$/],
])("log4js's own layout %j", async (layout, expected) => {
  const [{ message }] = await eventsOf('log4js', { layout }, "log('warn', 'hello', { user: 'joe' });");
  expect(message).toMatch(expected);
});
