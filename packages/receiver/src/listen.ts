import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { createListener, type Warn } from '@logferry/core/internal';
import type { Connections } from './connections.js';
import type { ReceiverSettings } from './options.js';
import type { Receiver } from './receiver.js';

export async function listen(
  { endpoint, tls }: ReceiverSettings,
  connections: Connections,
  warn: Warn,
): Promise<Receiver> {
  let closed: Promise<void> | undefined;
  const listener = createListener(
    tls,
    {
      client: (socket) => void (closed ? socket.destroy() : connections.serve(socket)),
      refused: (peer, { code, message }) => closed ?? warn(code, `refused ${peer}: ${message}`),
    },
    true,
  );
  const { server } = listener;
  await once(server.listen(endpoint), 'listening');
  server.on('error', (error) => warn('LOGFERRY_UNREACHABLE', `cannot accept a connection: ${error.message}`));
  server.on('drop', () => warn('LOGFERRY_UNREACHABLE', `refused a connection: ${server.maxConnections} are open`));
  return {
    port: (server.address() as Partial<AddressInfo>).port ?? 0,
    close: () => (closed ??= connections.stop().then(listener.close)),
  };
}
