import { generateKeyPairSync, randomBytes, X509Certificate } from 'node:crypto';
import { isIP } from 'node:net';
import forge from 'node-forge';

const DAY_MS = 86_400_000;

/**
 * Makes `{ cert, key, fingerprint }`, as PEM, so that no key lives in the repository. Without an `issuer` it is
 * self-signed. `days` is its validity, counted from now.
 */
export function makeCertificate(name, { issuer = undefined, isCa = false, hosts = [], days = [-1, 30] } = {}) {
  const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  const key = privateKey.export({ type: 'pkcs8', format: 'pem' });
  const { n, e } = forge.pki.privateKeyFromPem(key);
  const certificate = forge.pki.createCertificate();
  certificate.publicKey = forge.pki.setRsaPublicKey(n, e);
  certificate.serialNumber = `01${randomBytes(8).toString('hex')}`;
  certificate.validity = {
    notBefore: new Date(Date.now() + days[0] * DAY_MS),
    notAfter: new Date(Date.now() + days[1] * DAY_MS),
  };
  certificate.setSubject([{ name: 'commonName', value: name }]);
  certificate.setIssuer([{ name: 'commonName', value: issuer?.name ?? name }]);
  const altNames = hosts.map((host) => (isIP(host) ? { type: 7, ip: host } : { type: 2, value: host }));
  certificate.setExtensions([
    { name: 'basicConstraints', cA: isCa },
    ...(hosts.length ? [{ name: 'subjectAltName', altNames }] : []),
  ]);
  certificate.sign(forge.pki.privateKeyFromPem(issuer?.key ?? key), forge.md.sha256.create());
  const cert = new X509Certificate(forge.pki.certificateToPem(certificate));
  return { name, key, cert: cert.toString(), fingerprint: `sha-256:${cert.fingerprint256}` };
}

/** A CA, with a server certificate for loopback and a client certificate. */
export function makeAuthority(name = 'Test CA') {
  const ca = makeCertificate(name, { isCa: true });
  const server = makeCertificate('localhost', { issuer: ca, hosts: ['localhost', '127.0.0.1'] });
  return { ca, server, client: makeCertificate('client', { issuer: ca }) };
}
