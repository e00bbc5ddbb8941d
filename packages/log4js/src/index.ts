export { configure, flush, type LogferryAppenderConfig, stats } from './appender.js';
