import { escapeControls, LogferryWarning, type Warn } from '@logferry/core/internal';
import type { EventHandler } from './connection.js';
import { Connections } from './connections.js';
import { receiveDatagrams } from './datagrams.js';
import { joinHub } from './join-hub.js';
import { listen } from './listen.js';
import { type ReceiverOptions, receiverSettings } from './options.js';

export interface Receiver {
  /** The port in use, which is how to learn it after `port: 0`. For a Unix socket, 0. */
  readonly port: number;
  /** Acknowledges what `onEvent` has finished with, and ends every connection. */
  close(): Promise<void>;
}

/** Resolves once it listens, or has joined the hub. Rejects for a wrong option or a port that is taken. */
export async function createReceiver(options: ReceiverOptions): Promise<Receiver> {
  const warn: Warn = (code, message) => void report(new LogferryWarning(code, escapeControls(message)), options);
  const settings = receiverSettings(options, warn);
  const onEvent: EventHandler = (event) => options.onEvent(event);
  if (settings.protocol === 'udp') return receiveDatagrams(settings, onEvent, warn);
  const connections = new Connections(settings, onEvent, warn);
  return settings.protocol === 'socket-hub'
    ? joinHub(settings, connections, warn)
    : listen(settings, connections, warn);
}

/** Any peer can cause a warning, so a faulty `onWarning` must not end the process. */
async function report(warning: LogferryWarning, { onWarning = printWarning }: ReceiverOptions): Promise<void> {
  try {
    await onWarning(warning);
  } catch {
    printWarning(warning);
  }
}

function printWarning({ message, code }: LogferryWarning): void {
  console.error(`logferry receiver: ${message} [${code}]`);
}
