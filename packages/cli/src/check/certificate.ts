import type { TLSSocket } from 'node:tls';

export interface Certificate {
  readonly subject: string;
  readonly issuer: string;
  readonly names: string | undefined;
  readonly validFrom: string;
  readonly validTo: string;
  /** As `acceptedCertificateFingerprints` takes them. */
  readonly fingerprints: readonly string[];
}

export function certificateOf(socket: TLSSocket): Certificate | undefined {
  const certificate = socket.getPeerCertificate();
  if (!certificate?.raw) return undefined;
  return {
    subject: distinguishedName(certificate.subject),
    issuer: distinguishedName(certificate.issuer),
    names: certificate.subjectaltname,
    validFrom: new Date(certificate.valid_from).toJSON(),
    validTo: new Date(certificate.valid_to).toJSON(),
    fingerprints: [`sha-256:${certificate.fingerprint256}`, `sha-1:${certificate.fingerprint}`],
  };
}

function distinguishedName(parts: object | undefined): string {
  return Object.entries(parts ?? {})
    .map(([key, value]) => `${key}=${value}`)
    .join(', ');
}
