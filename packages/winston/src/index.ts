export { LogferryTransport, LogferryTransport as default, type LogferryTransportOptions } from './transport.js';
