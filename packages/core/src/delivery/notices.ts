import { encodeNotice } from '../format/payload.js';
import type { Settings } from '../options/settings.js';
import { type Batch, batchOf, countEvents, Flag, recordsOf } from '../wire/records.js';
import { Alarm } from './alarm.js';
import { addLoss, describeLoss, type Loss, noLoss, parseLoss } from './loss.js';

/** Lets a burst of drops end, so that one notice covers it. */
const QUIET_MS = 200;
/** Under lasting overload the backlog never empties, and the collector is told this often. */
const OVERDUE_MS = 60_000;

/** What we ourselves tell the collector. */
export class Notices {
  #loss = noLoss();
  #untoldSince = Infinity;
  readonly #quiet: Alarm;

  constructor(
    private readonly settings: Settings,
    onQuiet: () => void,
  ) {
    this.#quiet = new Alarm(onQuiet);
  }

  note({ count, from, to }: Loss): void {
    // A mail says for itself what it leaves out.
    if (count === 0 || this.settings.protocol === 'smtp') return;
    addLoss(this.#loss, count, from, to);
    this.#quiet.set(QUIET_MS);
  }

  /** These records are dropped. What the notices among them had to tell goes into the next one. */
  reclaim(batches: readonly Batch[]): void {
    for (const batch of batches.filter((batch) => countEvents(batch) < batch.count)) {
      for (const { flags, payload } of recordsOf(batch)) {
        if (flags & Flag.notice) this.note(parseLoss(payload.toString('latin1')));
      }
    }
  }

  /** To be asked while connected. */
  isDue(caughtUp: boolean, hurried: boolean): boolean {
    if (this.#loss.count === 0) return false;
    this.#untoldSince = Math.min(this.#untoldSince, performance.now());
    return (caughtUp && (hurried || !this.#quiet.isSet)) || performance.now() - this.#untoldSince > OVERDUE_MS;
  }

  /** The notice of all that was lost since the last one. */
  take(): Batch | undefined {
    const loss = this.#loss;
    this.#loss = noLoss();
    this.#untoldSince = Infinity;
    return loss.count > 0 ? this.#notice(describeLoss(loss)) : undefined;
  }

  probe(): Batch {
    return this.#notice('testing the connection, which keeps closing on one event');
  }

  #notice(text: string): Batch {
    const now = Date.now();
    return batchOf(encodeNotice(text, now, this.settings), now, Flag.notice);
  }
}
