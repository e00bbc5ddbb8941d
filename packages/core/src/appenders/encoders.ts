import { encodeWholeEvent, payloadKind } from '../format/payload.js';
import { shrinkToFit, withTextsCut } from '../format/shrink.js';
import { SyslogHeader } from '../format/syslog-header.js';
import { cutTo, escapeLineBreaks, fitsIn } from '../format/text.js';
import type { Settings } from '../options/settings.js';
import { MailEncoder } from './mail/mail-encoder.js';
import type { Encoder, Renderer } from './renderer.js';

export function createEncoder(settings: Settings, renderer: Renderer): Encoder {
  const kind = payloadKind(settings);
  if (kind === 'mail') return new MailEncoder(settings, renderer);
  return kind === 'line' || kind === 'text'
    ? syslogEncoder(settings, renderer, kind === 'line')
    : eventEncoder(settings, renderer);
}

function syslogEncoder(settings: Settings, renderer: Renderer, oneLine: boolean): Encoder {
  const { maxMessageSize, useOctetCounting } = settings;
  const header = new SyslogHeader(settings);
  renderer.useLayout(settings.layout);
  return {
    write(entry, channel) {
      const { time, level, pid } = entry;
      let event = header.takesFields ? renderer.event(entry) : undefined;
      let body = renderer.text(entry, event);
      let head = header.of(time, level.severity, pid, event?.fields);
      let cut = false;
      // A cut inside the structured data would leave the message unreadable, so the fields give way beforehand.
      for (let share = maxMessageSize >> 2; event && !fitsIn(head, maxMessageSize * 0.75); share >>= 2) {
        event = share > 32 ? withTextsCut(event, share) : undefined;
        head = header.of(time, level.severity, pid, event?.fields);
        cut = true;
      }
      if (oneLine) body = escapeLineBreaks(body);
      if (oneLine && event) head = escapeLineBreaks(head);
      // RFC 6587 has no frame of length 0.
      const text = head + body || (useOctetCounting ? ' ' : '');
      const payload = cutTo(text, maxMessageSize);
      if (cut || payload !== text) renderer.countCut(channel);
      channel.send(payload, time);
    },
  };
}

function eventEncoder(settings: Settings, renderer: Renderer): Encoder {
  const { maxMessageSize, protocol, bufferSize } = settings;
  const needsClient = protocol === 'socket-hub' && bufferSize === 0;
  return {
    write(entry, channel) {
      if (needsClient && !channel.isConnected) return;
      const event = renderer.event(entry);
      let payload = encodeWholeEvent(event, settings);
      if (typeof payload === 'string' ? !fitsIn(payload, maxMessageSize) : payload.length > maxMessageSize) {
        payload = shrinkToFit(event, maxMessageSize, (shrunk) => encodeWholeEvent(shrunk, settings));
        renderer.countCut(channel);
      }
      channel.send(payload, entry.time);
    },
  };
}
