// log4j's SMTPAppender: keeps the last events, and mails them when one is a trigger. What it hands to the channel, and
// so what `stats()` counts, is mails.
import { randomUUID } from 'node:crypto';
import { Alarm } from '../../delivery/alarm.js';
import type { Entry } from '../../event/entry.js';
import type { LogEvent } from '../../event/event.js';
import { fieldText } from '../../event/log4j-view.js';
import { messageOf } from '../../event/warning.js';
import type { Layout } from '../../format/layout.js';
import { htmlPage, htmlRow } from '../../format/mail/html.js';
import type { Mail } from '../../format/mail/mime.js';
import { subjectLine } from '../../format/mail/subject.js';
import { compilePattern } from '../../format/pattern/compile.js';
import { shrinkToFit } from '../../format/shrink.js';
import { cutTo, fitsIn, plural } from '../../format/text.js';
import { KB } from '../../options/kinds.js';
import type { Settings } from '../../options/settings.js';
import type { Channel } from '../channel.js';
import type { Encoder, Renderer } from '../renderer.js';
import { Buffers, type Line, Ring } from './buffers.js';
import { checkMailOptions } from './check-options.js';
import { isErrorOrWorse, type Trigger, triggerOf } from './trigger.js';

const MAX_LINE_BYTES = 256 * KB;
const MAX_KEY_BYTES = 256;
const TEXT_BESIDE_HTML = '%d{ISO8601}{UTC} %-5p %c - %m%notEmpty{ [%mdc]}';

/** The next mail, while it gathers. */
interface Draft {
  readonly ring: Ring;
  triggers: number;
  /** The last trigger, which is sure to be in the mail. */
  about: LogEvent;
}

export class MailEncoder implements Encoder {
  readonly #buffers: Buffers;
  readonly #trigger: Trigger;
  readonly #subject: Layout;
  readonly #html: boolean;
  #interval: Alarm | undefined;
  #draft: Draft | undefined;
  #lastEvent: LogEvent | undefined;

  constructor(
    private readonly settings: Settings,
    private readonly renderer: Renderer,
  ) {
    checkMailOptions(settings);
    const { layout, subject, source, appName, bufferSize } = settings;
    this.#html = typeof layout === 'string' && layout.trim().toLowerCase() === 'html';
    renderer.useLayout(this.#html ? TEXT_BESIDE_HTML : layout);
    const pattern = subject ?? `[${appName.replace(/[%\\]/g, '')}] %p: %m`;
    this.#subject = compilePattern(pattern, { option: 'subject', source, appName, appendStack: false });
    renderer.locateFor(pattern);
    this.#trigger = triggerOf(settings);
    this.#buffers = new Buffers(bufferSize);
  }

  write(entry: Entry, channel: Channel): void {
    const { bufferKey } = this.settings;
    const event = this.renderer.event(entry);
    const key = bufferKey === undefined ? '' : cutTo(fieldText(event.fields, bufferKey), MAX_KEY_BYTES);
    this.#lastEvent = event;
    this.#buffers.push(key, this.#lineOf(entry, event, channel));
    if (!this.#isTrigger(event)) return;
    this.#addToDraft(this.#buffers.take(key), event).triggers++;
    if (!this.#interval?.isSet) this.#sendDraft(channel);
  }

  release(channel: Channel, ending: boolean): void {
    const rest = ending && this.settings.sendOnClose ? this.#buffers.takeAll() : [];
    if (rest.length > 0) this.#addToDraft(rest, this.#draft?.about ?? (this.#lastEvent as LogEvent));
    this.#sendDraft(channel);
  }

  #lineOf(entry: Entry, event: LogEvent, channel: Channel): Line {
    const limit = Math.min(this.settings.maxMessageSize, MAX_LINE_BYTES);
    const whole = this.renderer.text(entry, event);
    const text = cutTo(whole, limit);
    if (text !== whole) this.renderer.countCut(channel, limit);
    let html = this.#html ? htmlRow(event) : undefined;
    // The row's own markup does not count against the event.
    if (html && !fitsIn(html, limit + 2 * KB)) html = shrinkToFit(event, limit + 2 * KB, htmlRow);
    return { text, html, bytes: Buffer.byteLength(text) + Buffer.byteLength(html ?? '') };
  }

  #isTrigger(event: LogEvent): unknown {
    try {
      return this.#trigger(event);
    } catch (error) {
      this.renderer.diagnostics.warn(
        'LOGFERRY_FORMAT_FAILED',
        `the evaluator failed (${messageOf(error)}), so the level decided`,
      );
      return isErrorOrWorse(event);
    }
  }

  #addToDraft(lines: readonly Line[], about: LogEvent): Draft {
    this.#draft ??= { ring: new Ring(this.settings.bufferSize), triggers: 0, about };
    this.#draft.about = about;
    for (const line of lines) this.#draft.ring.push(line);
    return this.#draft;
  }

  #sendDraft(channel: Channel): void {
    const draft = this.#draft;
    if (!draft) return;
    this.#draft = undefined;
    channel.send(JSON.stringify(this.#mailOf(draft)), Date.now());
    this.#interval ??= new Alarm(() => this.#sendDraft(channel));
    if (this.settings.minMailInterval > 0) this.#interval.set(this.settings.minMailInterval);
  }

  #mailOf({ ring: { lines, leftOut }, triggers, about }: Draft): Mail {
    const note = [
      triggers > 1 ? `This digest stands for ${triggers} triggers.` : '',
      leftOut > 0 ? `It leaves out ${plural(leftOut, 'earlier event')}.` : '',
    ]
      .join(' ')
      .trim();
    const { appName, source } = this.settings;
    const subject = subjectLine(this.#subject(about));
    const rows = lines.map(({ html }) => html ?? '');
    return {
      id: randomUUID(),
      subject,
      text: `${note && `${note}\n\n`}${lines.map(({ text }) => `${text}\n`).join('')}`,
      html: this.#html ? htmlPage({ title: subject, origin: `${appName} on ${source}`, note }, rows) : undefined,
    };
  }
}
