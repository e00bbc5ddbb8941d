import { createPrivateKey, generateKeyPairSync, X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { createServer, rootCertificates } from 'node:tls';
import { inspect } from 'node:util';
import { createAppender } from '@logferry/core';
import { createReceiver } from '@logferry/receiver';
import { describe, expect, onTestFinished, test } from 'vitest';
import { attempt, attemptAgainst, identity, openAppender, tempFile } from './support/attempt.js';
import { makeAuthority, makeCertificate } from './support/certificates.js';
import { startScript } from './support/child.js';
import { startCollector, startServer } from './support/collector.js';

const hosts = ['localhost', '127.0.0.1'];
const { ca, server, client } = makeAuthority();
const stranger = makeCertificate('stranger', { hosts });
const misnamed = makeCertificate('other', { issuer: ca, hosts: ['other.test', '*.any.test', 'log*.some.test'] });
const expired = makeCertificate('expired', { issuer: ca, hosts, days: [-9, -2] });
const early = makeCertificate('early', { issuer: ca, hosts, days: [2, 9] });
const intermediate = makeCertificate('Intermediate', { issuer: ca, isCa: true });
const leaf = makeCertificate('leaf', { issuer: intermediate, hosts });
const forged = makeCertificate('forged', { issuer: client, hosts });

const DELIVERED = /^delivered$/;
const trust = { ca: ca.cert };
const pin = (...certificates) => ({ acceptedCertificateFingerprints: certificates.map((each) => each.fingerprint) });
const withChain = (own, issuer) => ({ ...own, cert: own.cert + issuer.cert });
const PIN_MISMATCH = /matches none of acceptedCertificateFingerprints/;

/** A plain node:tls server, which counts the bytes that it can read. */
async function startTlsServer(options) {
  const seen = { bytes: 0, cipher: undefined, version: undefined };
  const tls = createServer({ ...identity(server), ...options }, (socket) => {
    Object.assign(seen, { cipher: socket.getCipher().standardName, version: socket.getProtocol() });
    socket.on('error', () => {}).on('data', (chunk) => (seen.bytes += chunk.length));
  });
  const closings = [];
  tls.on('connection', (socket) => closings.push(new Promise((resolve) => socket.on('close', resolve))));
  await once(tls.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void tls.close());
  const ended = () => Promise.all(closings).then(() => seen);
  return { target: { host: '127.0.0.1', port: tls.address().port }, ended };
}

describe.each(['uldp', 'syslog'])('over %s', (protocol) => {
  const WRONG_NAME = /not for the name/;
  // biome-ignore format: a row for each case
  test.each([
    ['our CA signed', server, trust, DELIVERED],
    ['is reached by name', server, { ...trust, host: 'localhost' }, DELIVERED],
    ['sends its intermediate', withChain(leaf, intermediate), trust, DELIVERED],
    ['an intermediate of ours signed', leaf, { ca: intermediate.cert }, DELIVERED],
    ['leaves out its intermediate', leaf, trust, /not trusted/],
    ['a client certificate signed', withChain(forged, client), trust, /not trusted/],
    ['no public root signed', server, {}, /not trusted/],
    ['signed itself', stranger, trust, /not trusted/],
    ['signed itself, with the name ignored', stranger, { ...trust, ignoreHostnameValidation: true }, /not trusted/],
    ['has expired', expired, trust, /expired/],
    ['is not valid yet', early, trust, /not valid yet/],
    ['has another name', misnamed, trust, protocol === 'uldp' ? DELIVERED : WRONG_NAME],
    ['has another name, with a public root among our CAs', misnamed, { ca: [ca.cert, rootCertificates[0]] }, WRONG_NAME],
    ['has another name, which is checked', misnamed, { ...trust, ignoreHostnameValidation: false }, WRONG_NAME],
    ['has another name, which is ignored', misnamed, { ...trust, ignoreHostnameValidation: true }, DELIVERED],
    ['has the servername', misnamed, { ...trust, servername: 'OTHER.test' }, DELIVERED],
    ['lacks the servername', server, { ...trust, servername: 'other.test' }, WRONG_NAME],
    ['has a wildcard', misnamed, { ...trust, servername: 'a.any.test' }, DELIVERED],
    ['has a wildcard one level up', misnamed, { ...trust, servername: 'a.b.any.test' }, WRONG_NAME],
    ['has a wildcard inside a label', misnamed, { ...trust, servername: 'logs.some.test' }, WRONG_NAME],
    ['is pinned, and signed itself', stranger, pin(server, stranger), DELIVERED],
    ['is pinned, under another name', misnamed, { ...pin(misnamed), ignoreHostnameValidation: false }, DELIVERED],
    ['is pinned, and has expired', expired, { ...pin(expired), noServerAuth: true }, /expired/],
    ['is pinned, and is not valid yet', early, pin(early), /not valid before/],
    ['is trusted, and not pinned', server, { ...trust, ...pin(stranger) }, PIN_MISMATCH],
    ['is not pinned, with noServerAuth', server, { ...pin(stranger), noServerAuth: true }, PIN_MISMATCH],
    ['only carries the pinned certificate along', withChain(stranger, server), pin(server), PIN_MISMATCH],
    ['is anyone, with noServerAuth', expired, { noServerAuth: true }, DELIVERED],
  ])('a server that %s', async (_, shown, options, expected) => {
    const outcome = await attemptAgainst({ protocol, ...identity(shown) }, options);
    expect(outcome).toMatch(expected);
    if (expected !== DELIVERED) expect(outcome).toContain(shown.fingerprint);
  });

  describe.each(['TLSv1.2', 'TLSv1.3'])('and %s', (tlsProtocolName) => {
    const REJECTED = /certificate|hung up|ECONNRESET|EPIPE/;
    test.each([
      ['its CA signed', trust, identity(client), DELIVERED],
      ['shows no certificate', trust, {}, REJECTED],
      ['signed itself', trust, identity(stranger), REJECTED],
      ['has expired', trust, identity(expired), REJECTED],
      ['is pinned', pin(stranger), identity(stranger), DELIVERED],
      ['is trusted, and not pinned', { ...trust, ...pin(stranger) }, identity(client), REJECTED],
    ])('the receiver, and a client that %s', async (_, demands, shown, expected) => {
      const receiver = { protocol, tlsProtocolName, ...identity(server), ...demands };
      expect(await attemptAgainst(receiver, { ...trust, ...shown })).toMatch(expected);
    });

    test.each([
      ['none', {}],
      ['a stranger', identity(stranger)],
    ])('nothing is delivered to a node:tls server that demands a certificate and gets %s', async (_, shown) => {
      const { target } = await startTlsServer({ ...trust, requestCert: true });
      expect(await attempt({ ...target, protocol, tlsProtocolName, ...trust, ...shown })).toMatch(REJECTED);
    });

    test.each([
      ['chain', { ca: stranger.cert }],
      ['name', { ...trust, servername: 'other.test' }],
      ['pin', pin(stranger)],
    ])('a server with the wrong %s gets not one byte', async (_, options) => {
      const { target, ended } = await startTlsServer({});
      expect(await attempt({ ...target, protocol, tlsProtocolName, ...options })).toMatch(/refused the server/);
      expect((await ended()).bytes).toBe(0);
    });
  });

  const JAVA_SUITE = { cipherSuite: 'TLS_RSA_WITH_AES_128_CBC_SHA' };
  const NO_ENCRYPTION = { useEncryption: false };
  test.each([
    [JAVA_SUITE, {}, DELIVERED],
    [JAVA_SUITE, { cipherSuite: 'TLS_ECDHE_RSA_WITH_AES_256_GCM_SHA384' }, /no cipher suite is common/],
    [NO_ENCRYPTION, NO_ENCRYPTION, DELIVERED],
    [NO_ENCRYPTION, { ...NO_ENCRYPTION, ca: stranger.cert }, /not trusted/],
    [NO_ENCRYPTION, {}, /no cipher suite is common/],
    [{}, NO_ENCRYPTION, /no cipher suite is common/],
    [{ tlsProtocolName: 'TLSv1.2' }, { tlsProtocolName: 'TLSv1.3' }, /no TLS version is common/],
    [{ tlsProtocolName: 'TLSv1.1' }, {}, /no TLS version is common/],
    [{ tlsProtocolName: 'TLSv1.1' }, { tlsProtocolName: 'TLSv1.1' }, DELIVERED],
    [{}, { tlsProtocolName: 'TLSv1' }, /no TLS version is common/],
    [{ useCompression: true }, { useCompression: true }, DELIVERED],
  ])('ciphers and versions, row %#', async (receiver, options, expected) => {
    const outcome = await attemptAgainst({ protocol, ...identity(server), ...receiver }, { ...trust, ...options });
    expect(outcome).toMatch(expected);
  });

  test('every attempt on a server without TLS begins with a handshake', async () => {
    const firstBytes = [];
    let thirdAttempt = () => {};
    const tried = new Promise((resolve) => (thirdAttempt = resolve));
    const { port } = await startServer((socket) =>
      socket.once('data', (chunk) => {
        socket.end('this is not TLS\n');
        if (firstBytes.push(chunk[0]) === 3) thirdAttempt();
      }),
    );
    const appender = openAppender({ protocol, host: '127.0.0.1', port, useTls: true, noServerAuth: true });
    appender.append({ message: 'hello' });
    await tried;
    expect(new Set(firstBytes)).toEqual(new Set([0x16]));
    expect((await appender.warned(/TLS$/)).message).toContain('does not speak TLS');
  });
});

test.each([
  ['mutual TLS', server, identity(client), DELIVERED],
  ['no client certificate', server, {}, /certificate|ECONNRESET/],
  ['a server under another name', misnamed, identity(client), /not for the name/],
  ['a wrong pin', server, { ...identity(client), ...pin(stranger) }, PIN_MISMATCH],
])('RELP with %s', async (_, shown, options, expected) => {
  const receiver = { protocol: 'relp', ...identity(shown), ...trust };
  expect(await attemptAgainst(receiver, { ...trust, ...options })).toMatch(expected);
});

test('a TLS 1.3 server that is slow to reject us has still been delivered nothing', async () => {
  const { target } = await startTlsServer({ ...trust, requestCert: true });
  const { port } = await startServer((socket) => {
    const upstream = connect(target).on('error', () => {});
    upstream.pipe(socket);
    socket.on('close', () => upstream.destroy());
    socket.once('data', (hello) => {
      upstream.write(hello);
      socket.pause();
      setTimeout(() => socket.pipe(upstream), 800);
    });
  });
  expect(await attempt({ host: '127.0.0.1', port, ...trust })).toMatch(/demands a client certificate/);
});

test.each([
  [{}, 'TLSv1.3', 'TLS_AES_256_GCM_SHA384'],
  [{ cipherSuite: 'TLS_RSA_WITH_AES_128_CBC_SHA' }, 'TLSv1.2', 'TLS_RSA_WITH_AES_128_CBC_SHA'],
  [{ cipherSuite: 'aes128-sha' }, 'TLSv1.2', 'TLS_RSA_WITH_AES_128_CBC_SHA'],
  [{ cipherSuite: 'TLS_CHACHA20_POLY1305_SHA256' }, 'TLSv1.3', 'TLS_CHACHA20_POLY1305_SHA256'],
  [{ useEncryption: false }, 'TLSv1.2', 'TLS_RSA_WITH_NULL_SHA'],
])('%j agrees on %s and %s', async (options, version, cipher) => {
  const { target, ended } = await startTlsServer({ ciphers: 'AES128-SHA:NULL-SHA:@SECLEVEL=0' });
  expect(await attempt({ ...target, ...trust, ...options })).toBe('delivered');
  expect(await ended()).toMatchObject({ version, cipher });
});

const { fingerprint: sha1, fingerprint256: sha256 } = new X509Certificate(stranger.cert);
test.each([
  ['RFC 5425', `sha-1:${sha1}`],
  ['lower case', `SHA-256:${sha256.toLowerCase()}`],
  ['openssl', `sha256 Fingerprint=${sha256}\n`],
  ['keytool -list', `Certificate fingerprint (SHA-256): ${sha256}`],
  ['keytool -printcert', `\t SHA1: ${sha1}\r\n\t SHA256: ${sha256}`],
  ['bare digits', sha256.replaceAll(':', '')],
  ['a list with commas', `${server.fingerprint}, sha-1:${sha1}`],
])('a pin in the style of %s', async (_, acceptedCertificateFingerpints) => {
  const receiver = { protocol: 'uldp', ...identity(stranger) };
  expect(await attemptAgainst(receiver, { acceptedCertificateFingerpints })).toBe('delivered');
});

test.each([
  ['CRLF and a byte-order mark', (pem) => tempFile('a.pem', `\ufeff${pem.replaceAll('\n', '\r\n')}`)],
  ['UTF-16', (pem) => tempFile('a.pem', Buffer.from(`\ufeff${pem}`, 'utf16le'))],
  ['escaped line breaks', (pem) => pem.replaceAll('\n', '\\r\\n')],
  ['spaces for line breaks', (pem) => pem.replaceAll('\n', ' ')],
  ['a Buffer', (pem) => Buffer.from(pem)],
])('PEM with %s', async (_, save) => {
  const options = { ca: save(ca.cert), cert: save(client.cert), key: save(client.key) };
  expect(await attemptAgainst({ protocol: 'uldp', ...identity(server), ...trust }, options)).toBe('delivered');
});

test('the public roots count only without CAs of our own, and always with the name', async () => {
  const good = await startCollector({ protocol: 'uldp', useTls: true, ...identity(server) });
  const bad = await startCollector({ protocol: 'uldp', useTls: true, ...identity(misnamed) });
  const rows = [
    good.target,
    bad.target,
    { ...good.target, ca: stranger.cert },
    { ...good.target, keystorePath: tempFile('own.pem', leaf.cert + leaf.key) },
  ];
  const script = `
    import { UldpSender } from '@logferry/core';
    for (const row of ${JSON.stringify(rows)}) {
      const sender = new UldpSender({ ...row, useTls: true, quiet: true });
      console.log(await sender.connect().then(() => 'connected', (error) => error.message));
      await sender.close();
    }`;
  const env = { NODE_EXTRA_CA_CERTS: tempFile('public.pem', ca.cert), NODE_TLS_REJECT_UNAUTHORIZED: '0' };
  const { stdout } = await startScript(script, { env }).ended;
  expect(stdout.match(/^connected|not trusted|not for the name/gm)).toEqual([
    'connected',
    'not for the name',
    'not trusted',
    'not trusted',
  ]);
});

describe('renewal on disk', () => {
  test('the next connection uses the new files, and brings the queued events', async () => {
    const collector = await startCollector({ protocol: 'uldp', useTls: true, ...identity(server), ...trust });
    const files = { cert: tempFile('a.pem', expired.cert), key: tempFile('a.key', expired.key) };
    const appender = openAppender({ ...collector.target, useTls: true, ...trust, ...files, reconnectionDelay: 100 });
    appender.append({ message: 'hello' });
    await collector.until(() => collector.warnings.length > 0);
    expect(collector.warnings[0].message).toContain(expired.fingerprint);
    writeFileSync(files.cert, client.cert);
    expect((await appender.warned(/TLS_FILES/)).message).toContain('stay in use');
    writeFileSync(files.key, client.key);
    await appender.flush();
    expect(collector.messages()).toEqual(['hello']);
  });

  test('the receiver keeps its certificate while the file is broken, says so once, and then shows the new one', async () => {
    const keystorePath = tempFile('server.pem', server.key + server.cert);
    const { target, warnings } = await startCollector({ protocol: 'uldp', useTls: true, keystorePath });
    writeFileSync(keystorePath, leaf.key + leaf.cert + intermediate.cert.slice(0, 300));
    expect(await attempt({ ...target, ...pin(server) })).toBe('delivered');
    expect(await attempt({ ...target, ...pin(server) })).toBe('delivered');
    expect(warnings.filter(({ code }) => code === 'LOGFERRY_TLS_FILES')).toHaveLength(1);
    writeFileSync(keystorePath, leaf.key + leaf.cert + intermediate.cert);
    expect(await attempt({ ...target, ...trust })).toBe('delivered');
    expect(await attempt({ ...target, ...pin(leaf) })).toBe('delivered');
  });
});

describe('construction', () => {
  const pkcs8 = { type: 'pkcs8', format: 'pem' };
  const locked = createPrivateKey(client.key).export({ ...pkcs8, cipher: 'aes-128-cbc', passphrase: 'right-secret' });
  const ecKey = generateKeyPairSync('ec', { namedCurve: 'P-256' }).privateKey.export(pkcs8);
  const bareKey = client.key.replace(/-----.*-----|\n/g, '');
  const { cert } = client;

  test.each([
    ['a missing file', { ca: 'missing.pem' }, /ca .*missing.pem cannot be read: there is no such file/],
    ['a missing keystore', { keystorePath: 'missing.jks', keystorePassword: 'a-secret' }, /no such file/],
    ['a folder', { ca: '.' }, /not a file/],
    ['a key as ca', { ca: client.key }, /must hold certificates/],
    ['half a bundle', { ca: ca.cert + cert.slice(0, 300) }, /ca is damaged/],
    ['a cert alone', { cert }, /key is missing/],
    ["another's key", { cert, key: server.key }, /key does not belong to cert/],
    ['a key of another type', { cert, key: ecKey }, /key does not belong to cert/],
    ['a locked key', { cert, key: locked }, /needs a passphrase/],
    ['a wrong passphrase', { cert, key: locked, passphrase: 'wrong-secret' }, /passphrase is wrong/],
    ['a key in bare base64', { cert, key: bareKey }, /key is taken for a path/],
    ['base64 as keystorePath', { keystorePath: bareKey }, /keystorePath is taken for a path/],
    ['a short fingerprint', { acceptedCertificateFingerprints: `sha-256:${sha1}` }, /32 bytes/],
    ['an MD5 fingerprint', { acceptedCertificateFingerprints: `md5:${sha1.slice(0, 47)}` }, /32 bytes/],
    ['an unknown cipher', { cipherSuite: 'AES128-SHA,TLS_RSA_WITH_ROT13' }, /"TLS_RSA_WITH_ROT13" is not one/],
    ['a NULL cipher unasked', { cipherSuite: 'TLS_RSA_WITH_NULL_SHA' }, /does not encrypt/],
    ['no encryption in 1.3', { useEncryption: false, tlsProtocolName: 'TLSv1.3' }, /cannot work with TLSv1.3/],
  ])('fails for %s, and tells no secret', async (_, options, expected) => {
    const error = await (async () => createAppender({ host: '127.0.0.1', useTls: true, ...options }))().catch((e) => e);
    expect(error).toMatchObject({ code: 'LOGFERRY_BAD_OPTION', message: expect.stringMatching(expected) });
    expect(inspect(error)).not.toContain('-secret');
    expect(inspect(error)).not.toContain(bareKey.slice(200, 220));
  });

  test('an encrypted key opens with its passphrase', async () => {
    const options = { ...trust, cert, key: locked, passphrase: 'right-secret' };
    expect(await attemptAgainst({ protocol: 'uldp', ...identity(server), ...trust }, options)).toBe('delivered');
  });

  test('a receiver without a key does not start', async () => {
    await expect(createReceiver({ port: 0, useTls: true, ...trust, onEvent() {} })).rejects.toThrow(
      /give cert and key/,
    );
  });
});

test.each([
  [{ noServerAuth: true, useEncryption: false }, /^logferry: noServerAuth.*useEncryption.*\[LOGFERRY_INSECURE\]\n$/],
  [{ ignoreHostnameValidation: true }, /^logferry: ignoreHostnameValidation.*\[LOGFERRY_INSECURE\]\n$/],
  [{ noServerAuth: true, ...pin(server) }, /^$/],
])('what is switched off makes one warning, row %#', async (options, expected) => {
  const { useEncryption } = options;
  const { target } = await startCollector({ protocol: 'uldp', useTls: true, useEncryption, ...identity(server) });
  const script = `
    import { createAppender } from '@logferry/core';
    const appender = createAppender(${JSON.stringify({ ...target, useTls: true, ...options })});
    for (const message of ['a', 'b']) appender.append({ message });`;
  const env = { NODE_EXTRA_CA_CERTS: tempFile('public.pem', ca.cert) };
  expect((await startScript(script, { env }).ended).stderr).toMatch(expected);
});
