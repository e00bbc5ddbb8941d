export type { ReceivedEvent } from './event.js';
export type { ReceiverOptions } from './options.js';
export { createReceiver, type Receiver } from './receiver.js';
export { replayTo } from './replay.js';
