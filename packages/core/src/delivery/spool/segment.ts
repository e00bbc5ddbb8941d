import { appendFileSync, constants, readFileSync, rmSync, statSync, truncateSync, writeSync } from 'node:fs';
import { attempt } from '../../event/attempt.js';
import type { Batch } from '../../wire/records.js';
import { FILE_MODE, readRange, withFile } from './files.js';
import { CURSOR_BYTES, decodeCursor, encodeCursor, scan, seal } from './format.js';

/** A batch that may have come from the spool. */
export interface SpooledBatch extends Batch {
  /** `shift` turns an offset in the batch's memory into one in the file, however the batch is split. */
  readonly place?: { readonly segment: Segment; readonly shift: number };
}

export interface Contents {
  readonly batches: SpooledBatch[];
  readonly damagedRecords: number;
  readonly damagedBytes: number;
}

/** One append-only file of records, with a cursor file that says how far it is acknowledged. */
export class Segment {
  exists = true;
  /** Records not yet read back. */
  unread = 0;
  /** Records not yet acknowledged, whether read or not. */
  unsettled = 0;
  /** The times of its first and last record. */
  from = Infinity;
  to = -Infinity;
  #readAt: number;

  private constructor(
    readonly path: string,
    public size: number,
    acknowledgedBytes: number,
  ) {
    this.#readAt = acknowledgedBytes;
  }

  static create(path: string): Segment {
    return new Segment(path, 0, 0);
  }

  static open(path: string): Segment {
    const acknowledged = attempt(() => decodeCursor(readFileSync(`${path}.ack`))) ?? 0;
    return new Segment(path, statSync(path).size, acknowledged);
  }

  get bytesOnDisk(): number {
    return this.size + CURSOR_BYTES;
  }

  /** All or nothing. */
  append({ bytes, count }: Batch): void {
    seal(bytes);
    try {
      appendFileSync(this.path, bytes, {
        mode: FILE_MODE,
        flag: this.size === 0 ? 'ax' : constants.O_WRONLY | constants.O_APPEND,
      } as object);
    } catch (error) {
      attempt(() => truncateSync(this.path, this.size));
      throw error;
    }
    this.size += bytes.length;
    this.unread += count;
    this.unsettled += count;
  }

  /** The unread records, which stay unread. */
  peek(): Contents {
    const start = this.#readAt;
    const bytes = readRange(this.path, start, this.size);
    const place = { segment: this, shift: start - bytes.byteOffset };
    const contents = { batches: [] as SpooledBatch[], damagedRecords: 0, damagedBytes: 0 };
    for (const { start: from, end, intact, count } of scan(bytes)) {
      if (intact) {
        contents.batches.push({ bytes: bytes.subarray(from, end), count, place });
      } else {
        contents.damagedRecords += count;
        contents.damagedBytes += end - from;
      }
    }
    return contents;
  }

  markRead(): void {
    this.#readAt = this.size;
    this.unread = 0;
  }

  saveCursor(offset: number): void {
    const cursor = encodeCursor(offset);
    attempt(() => withFile(`${this.path}.ack`, constants.O_WRONLY | constants.O_CREAT, (fd) => writeSync(fd, cursor)));
  }

  remove(): void {
    this.exists = false;
    // In this order, a crash in between repeats nothing.
    for (const path of [this.path, `${this.path}.ack`]) attempt(() => rmSync(path));
  }
}
