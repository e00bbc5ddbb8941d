import type { Batch } from './records.js';

export type SessionEvent =
  | { readonly type: 'send'; readonly bytes: Buffer }
  | { readonly type: 'ready' }
  | { readonly type: 'acknowledged'; readonly count: number };

/** The sender's side of one connection: bytes in, bytes out. After a ProtocolError it is thrown away. */
export interface Session {
  /** Without acknowledgements, an event counts as delivered once it is written. */
  readonly acknowledges: boolean;
  /** The most that a frame adds to its payload. */
  readonly overhead: number;
  /** True when the connection should be replaced as soon as its window is empty. */
  readonly spent?: boolean;
  readonly ackRequest?: Buffer;
  start(): Iterable<SessionEvent>;
  receive(chunk: Buffer): Iterable<SessionEvent>;
  encode(batch: Batch): Buffer;
  goodbye?(): Buffer;
}

/** The peer broke the protocol, or refused us. */
export class ProtocolError extends Error {
  override readonly name = 'ProtocolError';
}

/** The peer ended a working session in the protocol's own way, perhaps because of an event. */
export class PeerClosedError extends Error {
  override readonly name = 'PeerClosedError';
}

/** A peer's bytes for a message: short, and harmless in a terminal. */
export function preview(bytes: Buffer): string {
  const hex = (character: string): string => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`;
  return `"${bytes.toString('latin1', 0, 48).replace(/[^ -~]/g, hex)}${bytes.length > 48 ? '…' : ''}"`;
}

/** Names what was sent in place of `protocol`, as far as its first bytes tell. */
export function notSpeaking(protocol: string, bytes: Buffer): ProtocolError {
  const tls = (bytes[0] === 0x15 || bytes[0] === 0x16) && (bytes.length < 2 || bytes[1] === 0x03);
  return new ProtocolError(
    `the peer does not speak ${protocol}${tls ? ' in the clear: it uses TLS' : `: it sent ${preview(bytes)}`}`,
  );
}
