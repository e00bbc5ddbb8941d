import { readFileSync } from 'node:fs';
import Ajv from 'ajv';
import { expect, test } from 'vitest';

const schema = JSON.parse(readFileSync(new URL('../../core/schema.json', import.meta.url), 'utf8'));
const validate = new Ajv({ allowUnionTypes: true }).compile(schema);
const host = 'logs.example.com';

test.each([
  { host },
  { $schema: './schema.json', type: '@logferry/log4js', host, layout: { type: 'basic' } },
  { host: [host, '[::1]:514'], port: '514', useOctetCounting: 'True', maxQueueSize: '5MB', facility: 'local0' },
  { protocol: 'uldp', host, domainName: 'shops', useTls: true, acceptedCertificateFingerpints: 'sha-1:E1' },
  { protocol: 'udp', host, structuredData: { 'a@1': { env: 'prod' } }, severities: { audit: 5 } },
  { protocol: 'socket-hub', bufferSize: 10, wireFormat: 'log4j' },
  { protocol: 'smtp', smtpHost: host, to: ['ops@example.com'] },
])('the schema accepts %j', (options) => {
  validate(options);
  expect(validate.errors).toBeNull();
});

test.each([
  [{ protocol: 'http' }, 'protocol'],
  [{ hots: host }, 'hots'],
  [{ domainName: 'shops' }, 'domainName'],
  [{ protocol: 'udp', useTls: true }, 'useTls'],
  [{ protocol: 'uldp', to: 'ops@example.com' }, 'to'],
  [{ protocol: 'smtp', evaluator: 'error' }, 'evaluator'],
  [{ port: true }, 'port'],
  [{ facility: 24 }, 'facility'],
  [{ whenFull: 'wait' }, 'whenFull'],
  [{ tlsProtocolName: 'SSLv3' }, 'tlsProtocolName'],
  [{ ca: [1] }, 'ca'],
])('the schema rejects %j', (options, culprit) => {
  expect(validate({ host, ...options })).toBe(false);
  const [{ params, instancePath }] = validate.errors;
  expect(params.additionalProperty ?? instancePath.split('/')[1]).toBe(culprit);
});

test('the schema explains every option', () => {
  expect(Object.keys(schema.definitions).filter((name) => !schema.definitions[name].description)).toEqual([]);
});
