import type { Socket } from 'node:net';
import { explain, peerName, type Warn } from '@logferry/core/internal';
import { Connection, type EventHandler } from './connection.js';
import type { Decoder } from './decoders/decoder.js';
import { JsonDecoder } from './decoders/json.js';
import { RelpDecoder } from './decoders/relp.js';
import { SyslogDecoder } from './decoders/syslog.js';
import { UldpDecoder } from './decoders/uldp.js';
import type { ReceiverSettings } from './options.js';

/** The open connections of one receiver. A fault in one ends that one alone. */
export class Connections {
  readonly #open = new Set<Connection>();

  constructor(
    private readonly settings: ReceiverSettings,
    private readonly onEvent: EventHandler,
    private readonly warn: Warn,
  ) {}

  async serve(socket: Socket): Promise<void> {
    const peer = peerName(socket);
    const connection = new Connection(socket, this.#decoderFor(peer), this.onEvent);
    this.#open.add(connection);
    try {
      await connection.serve();
    } catch (error) {
      const { code, message } = explain(error, 'LOGFERRY_PROTOCOL');
      this.warn(code, `ended the connection with ${peer}: ${message}`);
    } finally {
      this.#open.delete(connection);
    }
  }

  async stop(): Promise<void> {
    await Promise.all(Array.from(this.#open, (connection) => connection.stop()));
  }

  #decoderFor(peer: string): Decoder {
    const { protocol, maxMessageSize, useCompression } = this.settings;
    if (protocol === 'uldp') return new UldpDecoder(peer, maxMessageSize, useCompression);
    if (protocol === 'relp') return new RelpDecoder(peer, maxMessageSize);
    return protocol === 'syslog' ? new SyslogDecoder(peer, this.settings) : new JsonDecoder(peer, maxMessageSize);
  }
}
