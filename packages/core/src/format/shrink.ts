import type { ErrorInfo, LogEvent } from '../event/event.js';
import { textOf } from '../event/values.js';
import { CUT_MARK, cutTo, fitsIn } from './text.js';

/**
 * Cutting an encoded object would break it, so the texts inside are cut instead, longest first, until it fits.
 * An event with no text left to cut goes as it is.
 */
export function shrinkToFit<Encoded extends string | Buffer>(
  event: LogEvent,
  maxBytes: number,
  encode: (event: LogEvent) => Encoded,
): Encoded {
  for (let share = maxBytes; share > CUT_MARK.length; share = Math.floor(share * 0.7)) {
    const encoded = encode(withTextsCut(event, share));
    if (Buffer.byteLength(encoded) <= maxBytes) return encoded;
  }
  const message = cutTo(event.message, Math.floor(maxBytes / 8));
  return encode({
    ...event,
    logger: cutTo(event.logger, 64),
    message,
    fields: {},
    error: undefined,
    location: undefined,
  });
}

/** The event with no text in it longer than `maxBytes`. */
export function withTextsCut(event: LogEvent, maxBytes: number): LogEvent {
  const cutError = ({ name, message, stack, cause }: ErrorInfo): ErrorInfo => ({
    name,
    message: cutTo(message, maxBytes),
    stack: cutTo(stack, maxBytes),
    cause: cause && cutError(cause),
  });
  const fields = Object.entries(event.fields).map(([name, value]) => {
    const text = textOf(value);
    return [name, fitsIn(text, maxBytes) ? value : cutTo(text, maxBytes)];
  });
  return {
    ...event,
    message: cutTo(event.message, maxBytes),
    fields: Object.fromEntries(fields),
    error: event.error && cutError(event.error),
  };
}
