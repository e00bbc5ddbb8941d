// What waits behind the window, oldest first: the spool, if there is one, and then memory. Records pass from memory to
// the spool at once, and stay in memory only while the spool cannot take them.
import { formatSize } from '../options/kinds.js';
import type { Settings } from '../options/settings.js';
import { type Batch, countEvents, type Limit, split } from '../wire/records.js';
import { BatchQueue } from './batch-queue.js';
import { type Loss, lossOf } from './loss.js';
import type { SpooledBatch } from './spool/segment.js';
import type { Spool } from './spool/spool.js';

/** Tiny batches are joined, or a trickle of events would cost more in objects than in bytes. */
const SMALL_BATCH_BYTES = 4096;

export function fullReason(option: 'maxBacklogSize' | 'maxSpoolSize', settings: Settings): string {
  return `the ${option === 'maxSpoolSize' ? 'spool' : 'backlog'} is full (${option} ${formatSize(settings[option])})`;
}

export class Backlog {
  /** How many records have ever joined the queue. Less `count`, how many have left it. */
  entered = 0;
  readonly #memory = new BatchQueue();

  constructor(
    private readonly settings: Settings,
    private readonly spool: Spool | undefined,
    private readonly onDrop: (loss: Loss, reason: string) => void,
  ) {}

  get count(): number {
    return this.#memory.count + (this.spool?.count ?? 0);
  }

  get memoryBytes(): number {
    return this.#memory.bytes;
  }

  /** Events that the end of the process would lose. */
  get unsaved(): number {
    return this.#memory.toArray().reduce((sum, batch) => sum + countEvents(batch), 0);
  }

  add(batch: Batch): void {
    this.#spill();
    const rest = this.spool && this.#memory.count === 0 ? this.#toSpool(batch, this.spool) : batch;
    if (rest) this.#toMemory(rest);
  }

  /** Our own notice, which may use the spool's reserve and is never refused. */
  addNotice(notice: Batch): void {
    this.entered++;
    if (this.#memory.count > 0 || !this.spool?.write(notice)) this.#memory.push(notice);
  }

  take(limit: Limit): SpooledBatch | undefined {
    const { spool } = this;
    // What an earlier process left goes first, so nothing goes until that has been looked for.
    if (spool?.searching) return undefined;
    return spool?.take(limit) ?? (spool?.count ? undefined : this.#memory.shift(limit));
  }

  /** The records have been acknowledged, or given up. */
  settle(batch: SpooledBatch): void {
    this.spool?.settle(batch);
    this.#spill();
  }

  /** Moves what it can to disk, and returns once it is there. */
  save(): void {
    this.spool?.retryNow();
    this.#spill();
    this.spool?.sync();
  }

  #spill(): void {
    const { spool } = this;
    while (spool?.usable && this.#memory.count > 0) {
      const [oldest] = split(this.#memory.first as Batch, { bytes: spool.room });
      const written = oldest && spool.write(oldest);
      if (!written) return;
      this.#memory.shift({ count: written });
    }
  }

  /** Returns what has to stay in memory. */
  #toSpool(batch: Batch, spool: Spool): Batch | undefined {
    const { whenFull } = this.settings;
    const reason = fullReason('maxSpoolSize', this.settings);
    let rest: Batch | undefined = batch;
    while (rest && spool.usable) {
      const [head] = split(rest, { bytes: spool.room });
      if (head) {
        const written = spool.write(head);
        if (written === 0) break;
        this.entered += written;
        rest = split<Batch>(rest, { count: written })[1];
      } else if (whenFull === 'block') {
        break;
      } else if (whenFull === 'drop-oldest' && spool.canMakeRoomFor(rest)) {
        this.onDrop(lossOf(spool.evictOldest()), reason);
      } else {
        // A record that no spool of this size could hold must not take the following ones with it.
        const [refused, others]: [Batch?, Batch?] = split(rest, spool.canMakeRoomFor(rest) ? {} : { count: 1 });
        this.onDrop(lossOf([refused as Batch]), reason);
        rest = others;
      }
    }
    return rest;
  }

  #toMemory(batch: Batch): void {
    const { whenFull, maxBacklogSize } = this.settings;
    const memory = this.#memory;
    const room = { bytes: maxBacklogSize - memory.bytes, atLeastOne: memory.count === 0 };
    const [kept, refused] = whenFull === 'drop-newest' ? split(batch, room) : [batch];
    const lost = refused ? [refused] : [];
    if (kept) this.#push(kept);
    while (whenFull === 'drop-oldest' && memory.bytes > maxBacklogSize && memory.count > 1) {
      const excess = { bytes: memory.bytes - maxBacklogSize, count: memory.count - 1, atLeastOne: true };
      lost.push(memory.shift(excess) as Batch);
    }
    if (lost.length > 0) this.onDrop(lossOf(lost), fullReason('maxBacklogSize', this.settings));
  }

  #push(batch: Batch): void {
    this.entered += batch.count;
    const { last } = this.#memory;
    if (last && last.bytes.length < SMALL_BATCH_BYTES && batch.bytes.length < SMALL_BATCH_BYTES) {
      this.#memory.pop();
      this.#memory.push({ bytes: Buffer.concat([last.bytes, batch.bytes]), count: last.count + batch.count });
    } else {
      this.#memory.push(batch);
    }
  }
}
