// The one table of options. The checks, the types, the command's flags, the JSON Schema and docs/options.md all
// come from it. After a change, run `pnpm run generate`.
import { facility, layout, predicate, severities, structuredData, structuredDataId } from './event-kinds.js';
import { boolean, duration, GB, integer, KB, type Kind, listOf, MB, oneOf, size, text, verbatim } from './kinds.js';
import { addresses, filePath, fingerprints, hosts, pem, port } from './network-kinds.js';
import { allBut, PROTOCOLS, type Protocol } from './protocols.js';

export interface Option<Value = unknown> {
  readonly kind: Kind<Value>;
  readonly doc: string;
  /** Under any other protocol the option draws a warning. */
  readonly protocols: readonly Protocol[];
  /** Users rely on it, so a protocol that cannot honour it is an error. */
  readonly essential?: true;
  /** As a user would write it. */
  readonly default?: string | number | boolean;
  /** Describes a default that depends on other options or on the machine. */
  readonly defaultDoc?: string;
  readonly aliases?: readonly string[];
  /** Its value never appears in a message. */
  readonly secret?: true;
}

const ALL = PROTOCOLS;
const CLIENTS = allBut('socket-hub');
const STREAMS = allBut('socket-hub', 'udp', 'smtp');
const SYSLOG = ['syslog', 'uldp', 'relp', 'udp'] as const;
const SECURABLE = allBut('udp');
const TLS_CLIENTS = allBut('udp', 'socket-hub');
const MAIL = ['smtp'] as const;

const destination = {
  protocol: { kind: oneOf(...PROTOCOLS), protocols: ALL, default: 'syslog', doc: 'How events travel.' },
  host: {
    kind: hosts,
    protocols: CLIENTS,
    aliases: ['remoteHost', 'smtpHost'],
    defaultDoc: 'required',
    doc: 'The name or address of the collector. Several, as a list or with commas and each with an optional `:port`, fail over.',
  },
  port: {
    kind: port,
    protocols: ALL,
    aliases: ['smtpPort'],
    defaultDoc: 'syslog 514 (TLS 6514), uldp 5516 (TLS 5515), relp 2514, udp 514, socket 4560, smtp 25 (smtps 465)',
    doc: 'The port of each host that names none, or the port on which the hub listens.',
  },
  hostSelection: {
    kind: oneOf('in-order', 'random'),
    protocols: CLIENTS,
    default: 'in-order',
    doc: '`in-order` returns to the first host once it is back; `random` spreads a fleet over the hosts.',
  },
  path: {
    kind: filePath,
    protocols: STREAMS,
    essential: true,
    doc: 'A Unix stream socket, in place of `host` and `port`.',
  },
  domainName: { kind: text, protocols: ['uldp'], doc: 'The collector domain.' },
  useCompression: {
    kind: boolean,
    protocols: ['uldp', 'syslog'],
    essential: true,
    default: false,
    doc: "Sends one zlib stream: ULDP's own compression, or what rsyslog's imptcp reads.",
  },
  useOctetCounting: {
    kind: boolean,
    protocols: ['syslog'],
    defaultDoc: 'false; with TLS, true',
    doc: 'Frames each event by its length. Without it, CR and LF in an event are written as `\\r` and `\\n`.',
  },
} as const satisfies Record<string, Option>;

const message = {
  appName: {
    kind: text,
    protocols: ALL,
    aliases: ['application'],
    defaultDoc: "the program's name",
    doc: 'Names the application. For LogLogic, write `<productType>-<applicationName>`.',
  },
  source: { kind: text, protocols: ALL, defaultDoc: 'the host name', doc: 'Names the machine.' },
  threshold: { kind: text, protocols: ALL, doc: 'The lowest level that is sent.' },
  severities: {
    kind: severities,
    protocols: ALL,
    doc: 'Maps level names to syslog severities, such as `{ "audit": "notice" }`.',
  },
  layout: {
    kind: layout,
    protocols: [...SYSLOG, 'smtp'],
    defaultDoc: 'what the framework would print',
    doc: 'A log4j or logback pattern, or a function of the event. For mail, also `html`.',
  },
  maxMessageSize: {
    kind: size(32, 256 * MB),
    protocols: ALL,
    defaultDoc: '8mb; udp 8000',
    doc: 'A longer event is cut between characters, marked and counted.',
  },
  facility: { kind: facility, protocols: SYSLOG, default: 16, doc: '0 to 23, or a name such as `local0`.' },
  rawMode: { kind: boolean, protocols: SYSLOG, default: false, doc: 'Sends the body alone, with no syslog header.' },
  syslogFormat: {
    kind: oneOf('rfc5424', 'rfc3164'),
    protocols: SYSLOG,
    default: 'rfc5424',
    doc: 'The form of the header.',
  },
  msgId: { kind: text, protocols: SYSLOG, doc: 'The MSGID of every event.' },
  structuredData: {
    kind: structuredData,
    protocols: SYSLOG,
    doc: 'Elements for every event, such as `{ "origin@32473": { "env": "prod" } }`.',
  },
  structuredDataId: {
    kind: structuredDataId,
    protocols: SYSLOG,
    doc: "The element that takes each event's fields, such as `fields@32473`.",
  },
  wireFormat: {
    kind: oneOf('json', 'log4j'),
    protocols: ['socket', 'socket-hub'],
    default: 'json',
    doc: "JSON lines, or log4j 1.2's serialized events for SocketNode and Chainsaw.",
  },
  locationInfo: {
    kind: boolean,
    protocols: ALL,
    default: false,
    doc: "Finds the caller's file, line and function, for `socket`, `socket-hub` and mail. A pattern with `%L`, `%M` or the like turns it on.",
  },
} as const satisfies Record<string, Option>;

const delivery = {
  maxQueueSize: {
    kind: size(1, GB),
    protocols: CLIENTS,
    default: '500kb',
    doc: 'The window: bytes sent and not yet acknowledged. A larger event goes alone.',
  },
  maxBacklogSize: {
    kind: size(1, 64 * GB),
    protocols: ALL,
    default: '64mb',
    doc: 'Bytes that wait in memory behind the window. For the hub, the most that a client may fall behind.',
  },
  whenFull: {
    kind: oneOf('drop-newest', 'drop-oldest', 'block'),
    protocols: CLIENTS,
    essential: true,
    default: 'drop-newest',
    doc: 'What a full backlog or spool does. `block` makes the log call wait, for at most `soTimeout` plus `reconnectionDelay` without progress.',
  },
  spoolDirectory: {
    kind: filePath,
    protocols: TLS_CLIENTS,
    essential: true,
    doc: 'Keeps the backlog on disk, across restarts and crashes.',
  },
  maxSpoolSize: {
    kind: size(KB, 1024 * GB),
    protocols: TLS_CLIENTS,
    default: '1gb',
    doc: 'The most that one transport keeps in the spool.',
  },
  soTimeout: {
    kind: duration,
    protocols: ALL,
    default: 0,
    doc: 'Milliseconds of silence allowed while an answer or progress is due. 0 means 30 seconds.',
  },
  reconnectionDelay: {
    kind: duration,
    protocols: ALL,
    default: 30_000,
    doc: 'The ceiling, in milliseconds, of a jittered back-off that starts at 100. 0 turns reconnecting off.',
  },
  closeTimeout: {
    kind: duration,
    protocols: ALL,
    default: 5000,
    doc: 'The longest wait at close or exit, in milliseconds.',
  },
  drainOnSignals: {
    kind: boolean,
    protocols: ALL,
    default: false,
    doc: 'On SIGTERM or SIGINT with no other listener: drains, then dies of that signal.',
  },
  useThread: {
    kind: boolean,
    protocols: ALL,
    default: true,
    doc: 'Delivers from a worker thread. Without one, nothing can be sent once `process.exit()` is called.',
  },
  quiet: { kind: boolean, protocols: ALL, default: false, doc: 'Prints no diagnostics on stderr.' },
} as const satisfies Record<string, Option>;

const tls = {
  useTls: {
    kind: boolean,
    protocols: SECURABLE,
    essential: true,
    defaultDoc: 'false',
    doc: 'Uses TLS. For mail, true demands STARTTLS, false forbids it, and unset uses it where it is offered.',
  },
  ca: { kind: pem, protocols: SECURABLE, doc: 'The CAs to trust in place of the public roots: PEM text or a path.' },
  cert: { kind: pem, protocols: SECURABLE, doc: 'Our certificate, with its chain: PEM text or a path.' },
  key: { kind: pem, protocols: SECURABLE, secret: true, doc: 'Our private key: PEM text or a path.' },
  passphrase: {
    kind: verbatim,
    protocols: SECURABLE,
    secret: true,
    doc: "Unlocks `key`, or a JKS key whose password differs from its keystore's.",
  },
  keystorePath: {
    kind: filePath,
    protocols: SECURABLE,
    doc: 'A JKS, PKCS12 or PEM file with our key, the CAs to trust in place of the public roots, or both.',
  },
  keystorePassword: { kind: verbatim, protocols: SECURABLE, secret: true, doc: 'Unlocks the keystore.' },
  acceptedCertificateFingerprints: {
    kind: fingerprints,
    protocols: SECURABLE,
    aliases: ['acceptedCertificateFingerpints'],
    doc: 'Accepts only a peer with one of these certificates, such as `sha-256:E1:2D:…`, in place of checking its chain and name.',
  },
  servername: {
    kind: text,
    protocols: TLS_CLIENTS,
    defaultDoc: 'the host',
    doc: "The name to ask for, and to find in the server's certificate.",
  },
  ignoreHostnameValidation: {
    kind: boolean,
    protocols: TLS_CLIENTS,
    defaultDoc: 'false; true for ULDP with private CAs of your own and no `servername`',
    doc: "Does not check the name in the server's certificate.",
  },
  noServerAuth: {
    kind: boolean,
    protocols: TLS_CLIENTS,
    default: false,
    doc: "Checks neither the server's chain nor its name.",
  },
  tlsProtocolName: {
    kind: oneOf('TLS', 'TLSv1.3', 'TLSv1.2', 'TLSv1.1', 'TLSv1'),
    protocols: SECURABLE,
    default: 'TLS',
    doc: '`TLS` allows 1.2 and later; the others allow one version.',
  },
  cipherSuite: {
    kind: listOf('name', (name) => name, /[,:\s]/),
    protocols: SECURABLE,
    aliases: ['cipherName'],
    defaultDoc: "Node's list",
    doc: 'The cipher suites to offer, by their IANA or OpenSSL names.',
  },
  useEncryption: {
    kind: boolean,
    protocols: SECURABLE,
    default: true,
    doc: 'With false, TLS authenticates and does not encrypt.',
  },
} as const satisfies Record<string, Option>;

const hubAndMail = {
  bindAddress: { kind: text, protocols: ['socket-hub'], default: '127.0.0.1', doc: 'Where the hub listens.' },
  bufferSize: {
    kind: integer(0, 1_000_000),
    protocols: ['socket-hub', 'smtp'],
    defaultDoc: 'mail 512, hub 0',
    doc: 'How many of the last events are kept for the next mail or the next client.',
  },
  to: { kind: addresses, protocols: MAIL, doc: 'Recipients, as a list or with commas.' },
  cc: { kind: addresses, protocols: MAIL, doc: 'Recipients of a copy.' },
  bcc: { kind: addresses, protocols: MAIL, doc: 'Recipients that the others do not see.' },
  from: { kind: addresses, protocols: MAIL, defaultDoc: '`appName@source`', doc: 'The sender.' },
  replyTo: { kind: addresses, protocols: MAIL, doc: 'Where answers go.' },
  subject: {
    kind: verbatim,
    protocols: MAIL,
    defaultDoc: '`[appName] %p: %m`',
    doc: 'A pattern, applied to the event that triggers the mail.',
  },
  charset: {
    kind: text,
    protocols: MAIL,
    default: 'UTF-8',
    doc: "The body's encoding: UTF-8, or one with a byte for each character, such as ISO-8859-1.",
  },
  smtpProtocol: {
    kind: oneOf('smtp', 'smtps'),
    protocols: MAIL,
    defaultDoc: 'smtp; on port 465, smtps',
    doc: '`smtps` speaks TLS from the first byte.',
  },
  smtpUsername: { kind: text, protocols: MAIL, doc: 'The account to log in with.' },
  smtpPassword: {
    kind: verbatim,
    protocols: MAIL,
    secret: true,
    doc: 'Its password. It is sent only over TLS, unless `useTls` is false.',
  },
  smtpDebug: {
    kind: boolean,
    protocols: MAIL,
    default: false,
    doc: 'Prints the SMTP dialogue, less the login, on stderr.',
  },
  evaluator: {
    kind: predicate,
    protocols: MAIL,
    defaultDoc: 'error or worse',
    doc: 'Says whether an event triggers a mail.',
  },
  evaluatorClass: {
    kind: text,
    protocols: MAIL,
    doc: 'The path of a module that exports such a function, or a class with `isTriggeringEvent`.',
  },
  expression: {
    kind: text,
    protocols: MAIL,
    doc: "A trigger in log4j's rule language, such as `LEVEL >= WARN && MSG ~= disk`.",
  },
  minMailInterval: {
    kind: duration,
    protocols: MAIL,
    default: 60_000,
    doc: 'The first mail goes at once; triggers within this many milliseconds share the next.',
  },
  bufferKey: { kind: text, protocols: MAIL, doc: 'A field, such as a request id, whose value picks the buffer.' },
  sendOnClose: { kind: boolean, protocols: MAIL, default: false, doc: 'Mails what the buffer holds at close or exit.' },
} as const satisfies Record<string, Option>;

export const OPTION_GROUPS: Readonly<Record<string, Readonly<Record<string, Option>>>> = {
  Destination: destination,
  Message: message,
  Delivery: delivery,
  TLS: tls,
  'Hub and mail': hubAndMail,
};

type Table = typeof destination & typeof message & typeof delivery & typeof tls & typeof hubAndMail;

export type OptionName = keyof Table;

export const OPTIONS = Object.assign({}, ...Object.values(OPTION_GROUPS)) as Readonly<Record<OptionName, Option>>;

/** Every option, parsed, with the table's defaults filled in. */
export type Values = {
  readonly [Name in OptionName]:
    | ReturnType<Table[Name]['kind']['parse']>
    | (Table[Name] extends { default: unknown } ? never : undefined);
};
