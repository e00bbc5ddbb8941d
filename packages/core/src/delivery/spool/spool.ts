// The part of the backlog that is on disk.
//
// - A record is in its segment before it is first sent, and the segment is removed once all of it is acknowledged.
// - After a crash, a segment is sent from its cursor on. A cursor that lags repeats events and loses none.
// - One segment at a time is in memory, however large the spool.
// - No disk fault is thrown. A failed write leaves the records with the caller; damage costs the records it touches.
import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { attempt } from '../../event/attempt.js';
import { codeOf, messageOf, type Warn } from '../../event/warning.js';
import { type PayloadKind, payloadKind } from '../../format/payload.js';
import { plural } from '../../format/text.js';
import { KB, MB } from '../../options/kinds.js';
import type { Settings } from '../../options/settings.js';
import { type Batch, type Limit, recordEnd, split } from '../../wire/records.js';
import { Alarm } from '../alarm.js';
import { BatchQueue } from '../batch-queue.js';
import { type Loss, lossOf } from '../loss.js';
import { asLines } from './as-lines.js';
import { syncInBackground, syncNow } from './files.js';
import { CURSOR_BYTES, parseSegmentName, segmentName } from './format.js';
import { Heir } from './heir.js';
import { Owner } from './owner.js';
import { Segment, type SpooledBatch } from './segment.js';

export interface SpoolListener {
  readonly warn: Warn;
  /** An earlier owner left `records` to send, and `events` to account for. */
  found(records: number, events: number): void;
  lost(loss: Loss, reason: string): void;
  changed(): void;
}

const MAX_SEGMENT_BYTES = 2 * MB;
/** `drop-oldest` gives up a segment at a time, so a small spool has small segments. */
const MIN_SEGMENTS = 16;
/** Kept free for the notice that says what a full spool lost. */
const RESERVE_BYTES = KB / 2;
const SYNC_DELAY_MS = 500;
const RETRY_DELAY_MS = 5000;
const DAMAGE = 'the spool is damaged';

export class Spool {
  /** Records that have not been taken. */
  count = 0;
  /** True until what earlier owners left has been found. */
  searching = false;
  readonly #kind: PayloadKind;
  readonly #segmentBytes: number;
  readonly #loaded = new BatchQueue<SpooledBatch>();
  readonly #unsynced = new Set<string>();
  readonly #syncDue = new Alarm(() => this.#takeUnsynced().forEach(syncInBackground));
  #segments: Segment[] = [];
  #active: Segment | undefined;
  #home: { owner: Owner; heir: Heir } | undefined;
  #bytes = 0;
  #stamp = 0;
  #retryAt = 0;

  constructor(
    private readonly directory: string,
    private readonly settings: Settings,
    private readonly listener: SpoolListener,
  ) {
    this.#kind = payloadKind(settings);
    this.#segmentBytes = Math.min(MAX_SEGMENT_BYTES, settings.maxSpoolSize / MIN_SEGMENTS);
  }

  /** False for a while after the disk has failed. */
  get usable(): boolean {
    return performance.now() >= this.#retryAt;
  }

  /** How many bytes of events the next write may hold. */
  get room(): number {
    return this.settings.maxSpoolSize - RESERVE_BYTES - CURSOR_BYTES - this.#bytes;
  }

  /** Whether the batch's first record would fit an empty spool. */
  canMakeRoomFor({ bytes }: Batch): boolean {
    return recordEnd(bytes, 0) <= this.room + this.#bytes;
  }

  open(): void {
    this.#guard(() => this.#settleIn());
  }

  retryNow(): void {
    if (this.#retryAt < Infinity) this.#retryAt = 0;
  }

  /** Writes as much of the batch as the current segment takes, and returns how many records that was. */
  write(batch: Batch): number {
    let written = 0;
    this.#guard(() => {
      const segment = this.#writableSegment();
      const [head] = split(batch, { bytes: this.#segmentBytes - segment.size, atLeastOne: true }) as [Batch, unknown];
      if (head.bytes.length > this.room + RESERVE_BYTES) return;
      segment.append(head);
      if (segment !== this.#active) this.#register(segment);
      const { from, to } = lossOf([head]);
      Object.assign(segment, { from: Math.min(segment.from, from), to: Math.max(segment.to, to) });
      this.#bytes += head.bytes.length;
      this.count += written = head.count;
      this.#unsynced.add(segment.path);
      this.#syncDue.setUnlessSet(SYNC_DELAY_MS);
    });
    return written;
  }

  take(limit: Limit): SpooledBatch | undefined {
    while (this.#loaded.count === 0 && this.count > 0) {
      const segment = this.#segments.find(({ unread }) => unread > 0) as Segment;
      for (const batch of this.#read(segment)) this.#loaded.push(batch);
      if (segment.unsettled === 0) this.#remove(segment);
    }
    const batch = this.#loaded.shift(limit);
    this.count -= batch?.count ?? 0;
    return batch;
  }

  settle({ place, bytes, count }: SpooledBatch): void {
    if (!place?.segment.exists) return;
    const { segment, shift } = place;
    segment.unsettled -= count;
    if (segment.unsettled === 0) this.#remove(segment);
    else segment.saveCursor(shift + bytes.byteOffset + bytes.length);
  }

  /** Removes the oldest segment, and returns those of its records that had not been taken. */
  evictOldest(): Batch[] {
    const oldest = this.#segments[0] as Segment;
    const loaded = this.#loaded.first?.place?.segment === oldest ? this.#loaded.shiftMany() : [];
    const batches = [...loaded, ...this.#read(oldest)];
    this.count -= recordsIn(batches);
    this.#remove(oldest);
    return batches;
  }

  sync(): void {
    this.#takeUnsynced().forEach(syncNow);
  }

  close(): void {
    this.sync();
    this.#retryAt = Infinity;
    this.#home?.heir.stop();
    this.#home?.owner.resign();
    this.#home = undefined;
  }

  #guard(useDisk: () => void): void {
    if (!this.usable) return;
    try {
      useDisk();
    } catch (error) {
      this.#active = undefined;
      this.#retryAt = performance.now() + RETRY_DELAY_MS;
      this.listener.warn(
        'LOGFERRY_SPOOL_UNUSABLE',
        `cannot write the spool in ${this.directory} (${messageOf(error)}). Events wait in memory instead.`,
      );
      this.#leaveIfRemoved(error);
    }
  }

  /** Someone has deleted our folder, so the next write makes another. */
  #leaveIfRemoved(error: unknown): void {
    if (codeOf(error) !== 'ENOENT' || !this.#home || existsSync(this.#home.owner.folder)) return;
    this.close();
    this.#retryAt = 0;
  }

  #settleIn(): Owner {
    if (this.#home) return this.#home.owner;
    const owner = new Owner(this.directory);
    const heir = new Heir(this.directory, owner, this.#kind, this.listener.warn, (paths) => this.#adopt(paths));
    this.#home = { owner, heir };
    this.#unsynced.add(this.directory);
    this.searching = true;
    void heir.search();
    return owner;
  }

  #writableSegment(): Segment {
    if (this.#active && this.#active.size < this.#segmentBytes) return this.#active;
    const owner = this.#settleIn();
    this.#stamp = Math.max(this.#stamp + 1, Date.now());
    return Segment.create(join(owner.folder, segmentName(this.#stamp, owner.id, this.#kind)));
  }

  #register(segment: Segment): void {
    this.#active = segment;
    this.#segments.push(segment);
    this.#bytes += CURSOR_BYTES;
    this.#unsynced.add(dirname(segment.path));
  }

  /** Each is read once now, to count its records, and again when its turn comes. */
  async #adopt(paths: string[]): Promise<void> {
    const adopted: Segment[] = [];
    let events = 0;
    for (const path of paths) {
      if (!this.#home) return;
      const found = this.#survey(path);
      if (found) adopted.push(found.segment);
      events += found?.events ?? 0;
      await nextTurn();
    }
    if (!this.#home) return;
    const records = adopted.reduce((sum, { unread }) => sum + unread, 0);
    this.#segments = [...adopted, ...this.#segments];
    this.#bytes += adopted.reduce((sum, { bytesOnDisk }) => sum + bytesOnDisk, 0);
    this.count += records;
    this.searching = false;
    this.listener.found(records, events);
    this.listener.changed();
  }

  #survey(path: string): { segment: Segment; events: number } | undefined {
    try {
      const segment = Segment.open(path);
      const { batches, damagedRecords, damagedBytes } = segment.peek();
      const { count: events, from, to } = lossOf(batches);
      Object.assign(segment, { from, to, unread: recordsIn(batches), unsettled: recordsIn(batches) });
      if (damagedRecords > 0) {
        this.listener.found(0, damagedRecords);
        this.#reportDamage(segment, damagedRecords, `${plural(damagedBytes, 'damaged byte')} skipped`);
      }
      if (segment.unread > 0) return { segment, events };
      segment.remove();
    } catch (error) {
      this.listener.warn('LOGFERRY_SPOOL_DAMAGED', `left ${path} as it is: ${messageOf(error)}`);
    }
    return undefined;
  }

  /** The segment's unread records. Those that it no longer holds are counted as lost. */
  #read(segment: Segment): SpooledBatch[] {
    const batches = attempt(() => segment.peek().batches) ?? [];
    const missing = segment.unread - recordsIn(batches);
    segment.markRead();
    segment.unsettled -= missing;
    this.count -= missing;
    if (missing > 0) this.#reportDamage(segment, missing, 'changed or removed since it was written');
    const needsEscaping = this.#kind === 'line' && parseSegmentName(basename(segment.path))?.kind === 'text';
    return needsEscaping ? batches.flatMap(asLines) : batches;
  }

  #reportDamage(segment: Segment, count: number, detail: string): void {
    const written = parseSegmentName(basename(segment.path))?.stamp ?? Date.now();
    const [from, to] = segment.from <= segment.to ? [segment.from, segment.to] : [written, written];
    this.listener.warn('LOGFERRY_SPOOL_DAMAGED', `${segment.path}: ${detail}, which costs ${plural(count, 'event')}`);
    this.listener.lost({ count, from, to }, DAMAGE);
  }

  #remove(segment: Segment): void {
    segment.remove();
    this.#segments.splice(this.#segments.indexOf(segment), 1);
    this.#bytes -= segment.bytesOnDisk;
    this.#unsynced.delete(segment.path);
    if (segment === this.#active) this.#active = undefined;
  }

  #takeUnsynced(): string[] {
    const paths = [...this.#unsynced];
    this.#unsynced.clear();
    this.#syncDue.clear();
    return paths;
  }
}

function recordsIn(batches: readonly Batch[]): number {
  return batches.reduce((sum, { count }) => sum + count, 0);
}
