import { fullStack, type LevelScale } from '@logferry/core/internal';
import { fieldsFor, levelFor, type Replay } from './common.js';

/** As far as a replay uses it. No logger is a dependency of this package. */
export interface WinstonLogger {
  readonly levels: LevelScale;
  log(info: object): unknown;
}

/** `exception` and `rejection` would make winston treat the event as a crash of this process. */
const RESERVED = ['exception', 'rejection', 'splat'];

export function toWinston(logger: WinstonLogger): Replay {
  return (event) => {
    const own = {
      level: levelFor(event, Object.keys(logger.levels)),
      message: event.message,
      timestamp: new Date(event.time).toISOString(),
      ...(event.logger && { logger: event.logger }),
      ...(event.error && { stack: fullStack(event.error) }),
    };
    logger.log({ ...fieldsFor(event, [...RESERVED, ...Object.keys(own)]), ...own });
  };
}
