import type { Socket } from 'node:net';
import { TlsContext } from '../../net/tls-context.js';
import type { Settings } from '../../options/settings.js';
import { ADDRESS_BYTES, encodeAddress } from '../../wire/address.js';
import { LOG4J_STREAM_HEADER } from '../../wire/log4j.js';
import { FRAMINGS, PlainSession } from '../../wire/plain.js';
import { RelpSession } from '../../wire/relp.js';
import type { Session } from '../../wire/session.js';
import { UldpSession } from '../../wire/uldp.js';
import type { DeliveryConfig, Observer } from '../sink.js';
import { DatagramLink } from './datagram-link.js';
import type { OpenLink } from './link.js';
import { MailLink } from './mail-link.js';
import { StreamLink } from './stream-link.js';

export function linkOpener(config: DeliveryConfig, observer: Observer): OpenLink {
  const { protocol } = config;
  const tls = config.tls && new TlsContext(config.tls, observer.warn);
  if (protocol === 'udp')
    return (endpoint, listener) => new DatagramLink(endpoint as { host: string; port: number }, listener);
  if (protocol === 'smtp') return (endpoint, listener) => new MailLink(endpoint, config, tls, observer, listener);
  const stream = {
    name: protocol === 'uldp' || protocol === 'relp' ? protocol.toUpperCase() : protocol,
    tls,
    compress: config.useCompression,
    createSession: (socket: Socket) => createSession(config, socket),
  };
  return (endpoint, listener) => new StreamLink(endpoint, stream, listener);
}

function createSession(config: DeliveryConfig, socket: Socket): Session {
  if (config.protocol === 'relp') return new RelpSession();
  if (config.protocol !== 'uldp') return plainSession(config);
  const { domainName, useCompression, winSnare } = config;
  const origin = encodeAddress(socket.localAddress ?? '127.0.0.1') ?? Buffer.alloc(ADDRESS_BYTES);
  return new UldpSession({ domainName, useCompression, winSnare, origin });
}

export function plainSession({ protocol, wireFormat, useOctetCounting }: Settings): PlainSession {
  if (protocol !== 'syslog' && wireFormat === 'log4j') return new PlainSession(FRAMINGS.none, LOG4J_STREAM_HEADER);
  return new PlainSession(useOctetCounting ? FRAMINGS.counted : FRAMINGS.lines);
}
