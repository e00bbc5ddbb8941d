export { createStream, type LogferryPinoOptions, type LogferryStream } from './stream.js';
export { target as default } from './target.js';
