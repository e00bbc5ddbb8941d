import { createServer as createNetServer, type Server, type Socket } from 'node:net';
import { createServer as createTlsServer } from 'node:tls';
import type { Problem } from '../event/warning.js';
import { endpointName } from '../options/settings.js';
import { explain, KEEP_ALIVE_MS } from './connect.js';
import type { TlsContext } from './tls-context.js';
import { verifyClient } from './verify.js';

export interface ServerHandlers {
  /** A client that has passed every check. */
  client(socket: Socket): void;
  refused(peer: string, problem: Problem): void;
}

export interface Listener {
  readonly server: Server;
  /** Stops listening, and cuts every connection, also those still in their handshake. */
  close(): Promise<void>;
}

const MAX_CONNECTIONS = 1024;
const HANDSHAKE_TIMEOUT_MS = 30_000;

export function peerName(socket: Socket): string {
  const { remoteAddress: host, remotePort: port } = socket;
  return host && port ? endpointName({ host, port }) : 'a client';
}

/** A server, not yet listening. With TLS and either `ca` or pins, it demands a client certificate. */
export function createListener(tls: TlsContext | undefined, handlers: ServerHandlers, allowHalfOpen = false): Listener {
  const sockets = new Set<Socket>();
  const options = { allowHalfOpen, noDelay: true, keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_MS };
  const server = tls ? secureServer(tls, handlers, options) : createNetServer(options, handlers.client);
  server.maxConnections = MAX_CONNECTIONS;
  server.on('connection', (socket: Socket) => {
    sockets.add(socket);
    socket.once('close', () => sockets.delete(socket));
  });
  const close = (): Promise<void> =>
    new Promise((resolve) => {
      server.close(() => resolve());
      for (const socket of sockets) socket.destroy();
    });
  return { server, close };
}

function secureServer(tls: TlsContext, handlers: ServerHandlers, options: object): Server {
  const { values } = tls.setup;
  const requestCert = values.ca !== undefined || values.acceptedCertificateFingerprints !== undefined;
  const checks = { requestCert, rejectUnauthorized: false, handshakeTimeout: HANDSHAKE_TIMEOUT_MS };
  let context = tls.current();
  const server = createTlsServer({ ...options, ...tls.options(), ...checks }, (socket) => {
    try {
      if (requestCert) verifyClient(socket, values);
    } catch (error) {
      handlers.refused(peerName(socket), explain(error, 'LOGFERRY_TLS'));
      socket.destroy();
      return;
    }
    handlers.client(socket);
  });
  server.prependListener('connection', () => {
    const renewed = tls.current();
    if (renewed !== context) server.setSecureContext(tls.options());
    context = renewed;
  });
  return server.on('tlsClientError', (error, socket) => {
    handlers.refused(peerName(socket), explain(error, 'LOGFERRY_TLS'));
    socket.destroy();
  });
}
