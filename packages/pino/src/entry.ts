import {
  type CoreAppender,
  describeError,
  type Entry,
  type EventDetails,
  isErrorLike,
  type Level,
  LMI_KEY,
  lmiTextOf,
  parseJsonObject,
  textOf,
  timeOf,
  toFields,
  withoutColours,
} from '@logferry/core/internal';
import type { Dialect } from './dialect.js';

/** pino writes its own level and time first. Reading them here saves parsing, and a user's field cannot pose as them. */
const USUAL_START = /^\{"level":(?:(\d+)|"([^"\\]+)")(?:,"time":(?:(\d+)|"([^"\\]+)")[,}])?/;
/** A search is quick if its first character is rare, and in JSON the quote is not. */
const LMI_MARK = `${LMI_KEY.slice(3)}":`;
/** Below this a time is in seconds, as `stdTimeFunctions.unixTime` writes it. */
const FIRST_TIME_IN_MS = 1e11;

export class PinoEntry implements Entry {
  readonly time: number;
  readonly level: Level;
  readonly pid: number = process.pid;
  #parsed: Record<string, unknown> | undefined;

  /** In the same thread pino also tells the level, which a formatter may have renamed in the line. */
  constructor(
    private readonly json: string,
    private readonly dialect: Dialect,
    appender: CoreAppender,
    toldLevel?: number,
  ) {
    const start = USUAL_START.exec(json);
    const level =
      toldLevel ?? (start?.[1] ? Number(start[1]) : (start?.[2] ?? this.#first('level', 'severity', 'log.level')));
    const label = typeof level === 'number' ? dialect.labelOf(level) : String(level ?? 'info').toLowerCase();
    const time = start?.[3] ? Number(start[3]) : (start?.[4] ?? this.#first('time', 'timestamp', '@timestamp'));
    this.level = appender.level(label, dialect.levels);
    this.time = timeOf(typeof time === 'number' && time < FIRST_TIME_IN_MS ? time * 1000 : time);
  }

  line(): string {
    return (this.json.includes(LMI_MARK) && this.#lmiText()) || withoutColours(this.json);
  }

  details(): EventDetails {
    const { messageKey, errorKey } = this.dialect;
    const record = this.#record();
    const error = isErrorLike(record[errorKey]) ? describeError(record[errorKey]) : undefined;
    const ownKeys = [
      'level',
      'time',
      'pid',
      'hostname',
      'name',
      'logger',
      messageKey,
      LMI_KEY,
      ...(error ? [errorKey] : []),
    ];
    return {
      logger: textOf(this.#first('logger', 'name')),
      message: withoutColours(this.#lmiText() ?? textOf(record[messageKey] ?? error?.message)),
      fields: toFields(record, ownKeys),
      error,
    };
  }

  #lmiText(): string | undefined {
    return this.#record()[this.dialect.messageKey] === undefined ? lmiTextOf(this.#record()) : undefined;
  }

  #first(...keys: string[]): unknown {
    return keys.map((key) => this.#record()[key]).find((value) => value !== undefined);
  }

  /** An earlier stage of a pipeline may have made the line something other than JSON. */
  #record(): Record<string, unknown> {
    this.#parsed ??= parseJsonObject(this.json) ?? { [this.dialect.messageKey]: this.json };
    return this.#parsed;
  }
}
