import type { LogEvent } from '../event/event.js';
import type { Settings } from '../options/settings.js';
import { encodeLog4jEvent } from '../wire/log4j.js';
import type { Payload } from '../wire/records.js';
import { encodeJsonEvent } from './json.js';
import { SyslogHeader } from './syslog-header.js';
import { cutTo } from './text.js';

/** What a record holds. `line` is `text` with its line breaks escaped. */
export type PayloadKind = 'line' | 'text' | 'json' | 'log4j' | 'mail';

export function payloadKind({ protocol, wireFormat, useOctetCounting }: Settings): PayloadKind {
  if (protocol === 'smtp') return 'mail';
  if (protocol === 'socket' || protocol === 'socket-hub') return wireFormat;
  return protocol === 'uldp' || (protocol === 'syslog' && !useOctetCounting) ? 'line' : 'text';
}

export function encodeWholeEvent(event: LogEvent, { wireFormat, appName, source }: Settings): Payload {
  return wireFormat === 'json' ? encodeJsonEvent(event, appName, source) : encodeLog4jEvent(event, appName);
}

/** Our own word to the collector. The user's layout stays behind in the application's thread. */
export function encodeNotice(text: string, time: number, settings: Settings): Payload {
  const message = `logferry: ${text}`;
  const event = { time, level: 'warn', severity: 4, logger: 'logferry', message, fields: {}, pid: process.pid };
  const kind = payloadKind(settings);
  if (kind === 'json' || kind === 'log4j') return encodeWholeEvent(event, settings);
  return cutTo(new SyslogHeader(settings).of(time, event.severity, event.pid) + message, settings.maxMessageSize);
}
