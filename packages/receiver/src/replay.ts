import { createRequire } from 'node:module';
import { type ErrorInfo, fullStack, type LevelScale, moduleBase, rankOf, standardLevel } from '@logferry/core/internal';
import type { ReceivedEvent } from './event.js';

// The three loggers, as far as a replay uses them. None is a dependency of this package.
interface WinstonLogger {
  readonly levels: LevelScale;
  log(info: object): unknown;
}

type PinoLogger = { readonly levels: { readonly values: LevelScale } } & Record<
  string,
  (fields: object, message: string) => void
>;

interface Log4js {
  getLogger(category?: string): { readonly category: string; isLevelEnabled(level: unknown): boolean };
  readonly levels: { readonly levels: readonly { levelStr: string }[]; getLevel(name: string): unknown };
}

type Replay = (event: ReceivedEvent) => void;

/**
 * An `onEvent` that logs each event again, with its original time, level, logger name, fields and stack, as log4j's
 * SocketNode does. It takes a winston logger, a pino logger or the log4js module.
 */
export function replayTo(target: object): Replay {
  if ('getLogger' in target) return toLog4js(target as Log4js);
  if ('transports' in target) return toWinston(target as unknown as WinstonLogger);
  if ('bindings' in target) return toPino(target as unknown as PinoLogger);
  throw new TypeError(
    'logferry: replayTo takes a winston logger, a pino logger or the log4js module itself (not one of its loggers)',
  );
}

function toWinston(logger: WinstonLogger): Replay {
  return (event) => {
    // These two would make winston treat the event as a crash of this process.
    const { exception: _exception, rejection: _rejection, ...fields } = event.fields;
    logger.log({
      ...fields,
      level: levelFor(event, Object.keys(logger.levels)),
      message: event.message,
      timestamp: new Date(event.time).toISOString(),
      ...(event.logger && { logger: event.logger }),
      ...(event.error && { stack: fullStack(event.error) }),
    });
  };
}

function toPino(logger: PinoLogger): Replay {
  return (event) => {
    const { level: _level, msg: _msg, ...fields } = event.fields;
    const record = {
      ...fields,
      time: event.time,
      ...(event.logger && { name: event.logger }),
      ...(event.error && { err: toError(event.error) }),
    };
    logger[levelFor(event, Object.keys(logger.levels.values))]?.(record, event.message);
  };
}

/** No public call of log4js takes a time, so this goes the way of its own tcp-server appender. */
function toLog4js(log4js: Log4js): Replay {
  const loggerClass = log4js.getLogger().constructor;
  const home = Object.values(createRequire(moduleBase()).cache).find((module) => module?.exports === loggerClass);
  if (!home)
    throw new TypeError('logferry: replayTo needs a log4js that is loaded from node_modules, not from a bundle');
  const LoggingEvent = home.require('./LoggingEvent');
  const clustering = home.require('./clustering');
  return (event) => {
    const { time, message, fields, location } = event;
    const logger = log4js.getLogger(event.logger);
    const level = log4js.levels.getLevel(
      levelFor(
        event,
        log4js.levels.levels.map(({ levelStr }) => levelStr.toLowerCase()),
      ),
    );
    if (!logger.isLevelEnabled(level)) return;
    const error = event.error && toError(event.error);
    // With a second argument, the first would be read as a format.
    const data = error ? [message.replaceAll('%', '%%'), error] : [message];
    const place = location && {
      fileName: location.file,
      lineNumber: location.line,
      functionName: location.function,
      className: location.class,
    };
    const replayed = new LoggingEvent(logger.category, level, data, fields, place, error);
    clustering.send(Object.assign(replayed, { startTime: new Date(time), pid: event.pid ?? replayed.pid }));
  };
}

/** The event's own level if the logger has it, or else the nearest; of two, the more severe. */
function levelFor(event: ReceivedEvent, names: readonly string[]): string {
  if (names.includes(event.level) && !['all', 'off', 'silent'].includes(event.level)) return event.level;
  const [nearest] = names
    .flatMap((name) => standardLevel(name) ?? [])
    .sort((a, b) => Math.abs(a.rank - rankOf(event)) - Math.abs(b.rank - rankOf(event)) || b.rank - a.rank);
  return nearest?.name ?? (names[0] as string);
}

function toError({ name, message, stack, cause }: ErrorInfo): Error {
  const error = new Error(message, cause && { cause: toError(cause) });
  // pino and Node's inspector take the name from the constructor.
  const hidden = (value: unknown): PropertyDescriptor => ({ value, writable: true, configurable: true });
  const type = Object.defineProperty(class extends Error {}, 'name', { value: name });
  return Object.defineProperties(Object.setPrototypeOf(error, type.prototype), {
    name: hidden(name),
    stack: hidden(stack),
  });
}
