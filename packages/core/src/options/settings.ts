import { hostname } from 'node:os';
import { OptionError } from './error.js';
import { MB } from './kinds.js';
import { type ParsedOptions, parseOptions } from './parse.js';
import { programName } from './program-name.js';
import { defaultPort } from './protocols.js';
import { OPTIONS, type OptionName, type Values } from './table.js';
import { unusedOptions } from './unused.js';

export type Endpoint = { readonly host: string; readonly port: number } | { readonly path: string };

/** The options with every default settled. */
export interface Settings extends Values {
  readonly given: ReadonlySet<OptionName>;
  readonly endpoints: readonly Endpoint[];
  readonly port: number;
  readonly appName: string;
  readonly source: string;
  readonly maxMessageSize: number;
  readonly useOctetCounting: boolean;
  readonly bufferSize: number;
  readonly smtpProtocol: 'smtp' | 'smtps';
  /** TLS is used, or for mail may be. */
  readonly secured: boolean;
  /** One sentence for each option that has no effect. */
  readonly unused: readonly string[];
}

const DEFAULT_SO_TIMEOUT_MS = 30_000;
const MAX_DATAGRAM_BYTES = 65_507;
const MAX_DOMAIN_BYTES = 65_535;

export function resolveSettings(options: unknown, ownKeys?: readonly string[]): Settings {
  const parsed = parseOptions(options, ownKeys);
  const { values, given } = parsed;
  const { protocol } = values;
  const mail = protocol === 'smtp';
  const smtpProtocol = values.smtpProtocol ?? ((values.host?.[0]?.port ?? values.port) === 465 ? 'smtps' : 'smtp');
  const secured = mail ? values.useTls !== false || smtpProtocol === 'smtps' : values.useTls === true;
  const port = values.port ?? defaultPort(protocol, mail ? smtpProtocol === 'smtps' : secured);
  refuseConflicts(parsed);
  return {
    ...values,
    given,
    port,
    secured,
    smtpProtocol,
    endpoints: endpointsOf(values, port),
    appName: values.appName ?? programName(),
    source: values.source ?? hostname(),
    soTimeout: values.soTimeout || DEFAULT_SO_TIMEOUT_MS,
    maxMessageSize: values.maxMessageSize ?? (protocol === 'udp' ? 8000 : 8 * MB),
    useOctetCounting: protocol === 'syslog' && (values.useOctetCounting ?? secured),
    bufferSize: values.bufferSize ?? (mail ? 512 : 0),
    unused: unusedOptions(parsed, secured),
  };
}

/** How long a caller waits without progress: enough to leave a stalled peer and try again. */
export function patienceMs(settings: Settings): number {
  return settings.soTimeout + settings.reconnectionDelay;
}

export function endpointName(endpoint: Endpoint): string {
  if ('path' in endpoint) return endpoint.path;
  return `${endpoint.host.includes(':') ? `[${endpoint.host}]` : endpoint.host}:${endpoint.port}`;
}

function endpointsOf({ protocol, host, path, bindAddress }: Values, port: number): Endpoint[] {
  if (protocol === 'socket-hub') return [{ host: bindAddress, port }];
  if (path && host) throw new OptionError('host and path both name the collector. Keep one.');
  if (path) return [{ path }];
  if (!host) throw new OptionError('host is missing. Name the collector, as in { host: "logs.example.com" }.');
  if (port === 0)
    throw new OptionError("port cannot be 0. Give the collector's port, or leave it out for the protocol's default.");
  return host.map((entry) => ({ port, ...entry }));
}

function refuseConflicts({ values, given }: ParsedOptions): void {
  const { protocol } = values;
  for (const name of given) {
    const option = OPTIONS[name];
    const idle = values[name] === false || values[name] === option.default;
    if (option.essential && !idle && !option.protocols.includes(protocol)) {
      throw new OptionError(
        `${name} cannot work with protocol "${protocol}". Remove it, or use one of ${option.protocols.join(', ')}.`,
      );
    }
  }
  if (protocol === 'udp' && (values.maxMessageSize ?? 0) > MAX_DATAGRAM_BYTES) {
    throw new OptionError(
      `maxMessageSize cannot be ${values.maxMessageSize}: a datagram holds ${MAX_DATAGRAM_BYTES} bytes.`,
    );
  }
  if (Buffer.byteLength(values.domainName ?? '') > MAX_DOMAIN_BYTES) {
    throw new OptionError(`domainName is too long: ULDP allows ${MAX_DOMAIN_BYTES} bytes.`);
  }
}
