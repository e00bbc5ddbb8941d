// Node is told to let every peer through, and all checks are made here, before anything is written. Its own hook,
// checkServerIdentity, would not do: it is skipped for an untrusted chain, which is where pins matter.
import { createHash } from 'node:crypto';
import { checkServerIdentity, type PeerCertificate, type TLSSocket } from 'node:tls';
import { LogferryWarning } from '../event/warning.js';
import type { Values } from '../options/table.js';

export type TrustValues = Pick<
  Values,
  | 'protocol'
  | 'acceptedCertificateFingerprints'
  | 'noServerAuth'
  | 'ignoreHostnameValidation'
  | 'servername'
  | 'ca'
  | 'keystorePath'
>;

/** Throws unless the server may be trusted. */
export function verifyServer(socket: TLSSocket, values: TrustValues, host: string): void {
  verify(socket, values, 'server', (certificate) => {
    if (values.noServerAuth) return undefined;
    const untrusted = chainFault(socket);
    if (untrusted)
      return `${untrusted}; give its CA as ca or keystorePath, or pin it in acceptedCertificateFingerprints`;
    // Anyone can get a certificate from a public root, so with those the name always counts.
    const ownCas = values.ca !== undefined || values.keystorePath !== undefined;
    if (values.ignoreHostnameValidation ?? (values.protocol === 'uldp' && ownCas && !values.servername))
      return undefined;
    const name = values.servername ?? host;
    if (!checkServerIdentity(name, certificate)) return undefined;
    return `it is for ${certificate.subjectaltname ?? certificate.subject?.CN}, and not for the name ${name}; correct host, or set servername`;
  });
}

/** Throws unless the client may be trusted. */
export function verifyClient(socket: TLSSocket, values: TrustValues): void {
  verify(socket, values, 'client', () => chainFault(socket));
}

export function fingerprintOf(certificate: PeerCertificate): string {
  return `sha-256:${certificate.fingerprint256}`;
}

function verify(
  socket: TLSSocket,
  { acceptedCertificateFingerprints: pins }: TrustValues,
  peer: string,
  faultWithoutPins: (certificate: PeerCertificate) => string | undefined,
): void {
  const certificate = socket.getPeerCertificate();
  if (!certificate?.raw) throw new LogferryWarning('LOGFERRY_TLS', `the ${peer} showed no certificate`);
  const fault = pins ? pinFault(certificate, pins) : faultWithoutPins(certificate);
  if (fault === undefined) return;
  throw new LogferryWarning(
    'LOGFERRY_TLS',
    `refused the ${peer}'s certificate ${fingerprintOf(certificate)}: ${fault}`,
  );
}

function pinFault(
  certificate: PeerCertificate,
  pins: NonNullable<TrustValues['acceptedCertificateFingerprints']>,
): string | undefined {
  if (!pins.some(({ algorithm, digest }) => createHash(algorithm).update(certificate.raw).digest('hex') === digest)) {
    return 'its fingerprint matches none of acceptedCertificateFingerprints';
  }
  if (!(Date.now() <= Date.parse(certificate.valid_to))) return `it expired on ${certificate.valid_to}`;
  if (!(Date.now() >= Date.parse(certificate.valid_from))) return `it is not valid before ${certificate.valid_from}`;
  return undefined;
}

function chainFault(socket: TLSSocket): string | undefined {
  if (socket.authorized) return undefined;
  const code = String(socket.authorizationError);
  return code === 'CERT_HAS_EXPIRED' ? `it has expired (${code})` : `it is not trusted (${code})`;
}
