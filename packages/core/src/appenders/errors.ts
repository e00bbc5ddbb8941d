import { plural } from '../format/text.js';

/** Events were still unacknowledged when a flush, a close or a send had to give up. */
export class PendingAckMessageError extends Error {
  override readonly name = 'PendingAckMessageError';
  readonly code = 'LOGFERRY_NOT_DELIVERED';

  constructor(
    /** How many. */
    readonly pending: number,
    reason?: string,
  ) {
    super(`${plural(pending, 'event')} not delivered${reason ? `: ${reason}` : ''}`);
  }
}
