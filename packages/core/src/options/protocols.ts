export const PROTOCOLS = ['syslog', 'uldp', 'relp', 'udp', 'socket', 'socket-hub', 'smtp'] as const;

export type Protocol = (typeof PROTOCOLS)[number];

const PORTS: Record<Protocol, readonly [clear: number, tls: number]> = {
  syslog: [514, 6514],
  uldp: [5516, 5515],
  relp: [2514, 2514],
  udp: [514, 514],
  socket: [4560, 4560],
  'socket-hub': [4560, 4560],
  smtp: [25, 465],
};

/** `tls` means TLS from the first byte. */
export function defaultPort(protocol: Protocol, tls: boolean): number {
  return PORTS[protocol][tls ? 1 : 0];
}

/** What is queued, counted and delivered. */
export type Unit = 'event' | 'mail';

export function unitOf(protocol: Protocol): Unit {
  return protocol === 'smtp' ? 'mail' : 'event';
}

export function allBut<const Left extends Protocol>(...left: Left[]): Exclude<Protocol, Left>[] {
  return PROTOCOLS.filter((protocol): protocol is Exclude<Protocol, Left> => !left.includes(protocol as Left));
}
