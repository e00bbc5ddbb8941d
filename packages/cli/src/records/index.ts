export { TimestampError } from '../timestamps/error.js';
export { FORMAT_NAMES } from '../timestamps/settings.js';
export { LogFileError } from './error.js';
export type { LevelName } from './level-names.js';
export type { Encoding } from './lines.js';
export { type ReadOptions, type RecordReader, readRecords } from './read.js';
export type { RecordOptions } from './settings.js';
export type { LogRecord, Notice } from './types.js';
