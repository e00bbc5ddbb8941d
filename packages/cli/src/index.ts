export type { SendError, SendFileOptions } from './send/send-file.js';
export { sendFile } from './send/send-file.js';
export type { SendProgress, SendSummary } from './send/transfer.js';
