import { createPrivateKey, X509Certificate } from 'node:crypto';
import { Socket } from 'node:net';
import { createSecureContext, type PeerCertificate, TLSSocket } from 'node:tls';
import { messageOf } from '../event/warning.js';
import { OptionError } from '../options/error.js';
import { loadModule } from '../options/load-module.js';
import { certificatesIn, chainOf, pemBlocks, pemText } from './pem.js';

/** What `createSecureContext` needs. Even an empty `ca` shuts the public roots out. */
export interface Credentials {
  readonly ca?: string[];
  readonly cert?: string;
  readonly key?: string;
  readonly pfx?: Uint8Array;
  readonly passphrase?: string;
}

export interface Keystore {
  readonly path: string;
  readonly bytes: Buffer;
  readonly password: string | undefined;
  readonly keyPassword: string | undefined;
}

interface JksJs {
  toPem(
    bytes: Buffer,
    password: string,
    keyPassword?: string,
  ): Record<string, { ca?: string; cert?: string; key?: string }>;
}

const JKS_MAGIC = 'feedfeed';
const JCEKS_MAGIC = 'cececece';
const DER_SEQUENCE = 0x30;
const CONVERT =
  'Convert it with `keytool -importkeystore -deststoretype PKCS12`, or give PEM files as ca, cert and key.';

export function readKeystore(keystore: Keystore, moduleBase: string): Credentials {
  const { bytes, path } = keystore;
  const magic = bytes.toString('hex', 0, 4);
  if (magic === JKS_MAGIC) return readWithJksJs(keystore, moduleBase);
  if (magic === JCEKS_MAGIC) throw new OptionError(`keystorePath ${path} is a JCEKS keystore. ${CONVERT}`);
  if (pemText(bytes).includes('-----BEGIN') || isCertificate(bytes)) return readPem(keystore);
  if (bytes[0] === DER_SEQUENCE) return readPkcs12(keystore, moduleBase);
  throw new OptionError(`keystorePath ${path} is ${bytes.length ? 'not a JKS, PKCS12 or PEM file' : 'empty'}.`);
}

function isCertificate(bytes: Buffer): boolean {
  try {
    return certificatesIn(bytes).length > 0;
  } catch {
    return false;
  }
}

function readPem({ path, bytes, password, keyPassword }: Keystore): Credentials {
  const certificates = certificatesIn(bytes);
  if (certificates.length === 0) throw new OptionError(`keystorePath ${path} holds no certificate.`);
  const [key] = pemBlocks(pemText(bytes), 'PRIVATE KEY');
  if (!key) return { ca: certificates };
  const unlocked = unlockKey(
    key,
    keyPassword ?? password,
    `the key in ${path}`,
    keyPassword ? 'passphrase' : 'keystorePassword',
  );
  const [own, ...others] = chainOf(unlocked, certificates) ?? [];
  if (!own) throw new OptionError(`keystorePath ${path} holds a key, but not that key's certificate.`);
  return { ca: [...others, ...ifSelfSigned(own)], cert: [own, ...others].join(''), key: unlocked };
}

function readPkcs12(keystore: Keystore, moduleBase: string): Credentials {
  const credentials = { ca: [], pfx: keystore.bytes, passphrase: keystore.password };
  try {
    // Only a socket tells which certificate a context holds. This one never connects.
    const socket = new TLSSocket(new Socket(), { secureContext: createSecureContext(credentials) });
    const { raw } = socket.getCertificate() as PeerCertificate;
    socket.destroy();
    return { ...credentials, ca: ifSelfSigned(raw) };
  } catch (error) {
    if (/mac verify/i.test(messageOf(error))) throw wrongPassword(keystore);
    // Node reads neither a store without a key nor the ciphers of older Java.
    return readWithJksJs(keystore, moduleBase);
  }
}

function readWithJksJs(keystore: Keystore, moduleBase: string): Credentials {
  const { path, bytes, password = '', keyPassword } = keystore;
  const jks = loadModule<JksJs>('jks-js', moduleBase);
  let entries: ReturnType<JksJs['toPem']>[string][];
  try {
    entries = Object.values(jks.toPem(bytes, password, keyPassword));
  } catch (error) {
    const reason = messageOf(error);
    if (/cannot recover key/i.test(reason) && password) {
      throw new OptionError(
        keyPassword
          ? `passphrase is wrong for the key in ${path}.`
          : `the key in ${path} has a password of its own. Give that as passphrase.`,
      );
    }
    if (/password|cannot recover key/i.test(reason)) throw wrongPassword(keystore);
    throw new OptionError(`keystorePath ${path} cannot be read (${reason}). ${CONVERT}`);
  }
  if (entries.length === 0) throw new OptionError(`keystorePath ${path} is empty.`);
  const { cert, key } = entries.find((entry) => entry.key) ?? {};
  return { ca: [...entries.flatMap((entry) => entry.ca ?? []), ...(cert ? ifSelfSigned(cert) : [])], cert, key };
}

/** Java trusts a keystore's own certificate, so that one self-signed store can serve both ends. */
function ifSelfSigned(own: string | Buffer): string[] {
  const certificate = new X509Certificate(own);
  return certificate.subject === certificate.issuer ? [certificate.toString()] : [];
}

function wrongPassword({ path, password }: Keystore): OptionError {
  return new OptionError(password ? `keystorePassword is wrong for ${path}.` : `${path} needs a keystorePassword.`);
}

export function unlockKey(pem: string, passphrase: string | undefined, subject: string, option: string): string {
  try {
    return createPrivateKey({ key: pem, passphrase: passphrase ?? '' }).export({
      type: 'pkcs8',
      format: 'pem',
    }) as string;
  } catch {
    if (!pem.includes('ENCRYPTED')) throw new OptionError(`${subject} is damaged.`);
    throw new OptionError(passphrase ? `${option} is wrong for ${subject}.` : `${subject} needs a ${option}.`);
  }
}
