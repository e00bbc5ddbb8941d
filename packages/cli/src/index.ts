export { type LogRecord, readRecords } from './records/index.js';
