import { X509Certificate } from 'node:crypto';

/** The text of a PEM file, however an editor saved it. */
export function pemText(bytes: Buffer): string {
  // PEM is ASCII, so without its zero bytes UTF-16 of either order reads the same.
  return bytes.toString('latin1').replaceAll('\0', '');
}

/** The blocks whose label ends in `label`, freed of the indents and line ends that configuration files add. */
export function pemBlocks(text: string, label: 'CERTIFICATE' | 'PRIVATE KEY'): string[] {
  return text.split('-----BEGIN ').flatMap((part) => {
    const [, name = '', body = ''] = /^([A-Z0-9 ]{1,40})-----([\s\S]*?)-----END /.exec(part) ?? [];
    if (!name.endsWith(label)) return [];
    // Headers, as in an older encrypted key, must keep their lines.
    const lines = body.includes(':')
      ? body
          .trim()
          .split(/\r\n|[\r\n]/)
          .map((line) => line.trim())
      : body.replace(/\s/g, '').match(/.{1,64}/g);
    return [`-----BEGIN ${name}-----\n${lines?.join('\n')}\n-----END ${name}-----\n`];
  });
}

/** The certificates of a PEM or DER file. Throws if one is damaged. */
export function certificatesIn(bytes: Buffer): string[] {
  const blocks = pemBlocks(pemText(bytes), 'CERTIFICATE');
  const isDer = blocks.length === 0 && bytes[0] === 0x30;
  return (isDer ? [bytes] : blocks).map((certificate) => new X509Certificate(certificate).toString());
}
