import { type FSWatcher, watch } from 'node:fs';
import { basename } from 'node:path';
import { attempt } from '../../event/attempt.js';
import { codeOf, messageOf, type Warn } from '../../event/warning.js';
import type { PayloadKind } from '../../format/payload.js';
import { Alarm } from '../alarm.js';
import { parseSegmentName, SPOOL_VERSION } from './format.js';
import { filesIn, hasLiveOwner, type Owner, ownerFolders } from './owner.js';

const LOOK_AGAIN_MS = { whileOthersLive: 1000, afterChange: 50 };

/** Takes over what dead owners have left: at the start, and whenever one dies later. */
export class Heir {
  readonly #lookAgain = new Alarm(() => void this.search());
  readonly #watcher: FSWatcher | undefined;
  readonly #passedOver = new Set<string>();
  #searches: Promise<void> = Promise.resolve();
  #stopped = false;

  constructor(
    private readonly directory: string,
    private readonly owner: Owner,
    private readonly kind: PayloadKind,
    private readonly warn: Warn,
    private readonly adopt: (segmentPaths: string[]) => Promise<void>,
  ) {
    this.#watcher = attempt(() =>
      watch(directory, { persistent: false }, () => this.#lookAgain.set(LOOK_AGAIN_MS.afterChange)),
    );
    this.#watcher?.on('error', () => {});
  }

  search(): Promise<void> {
    this.#searches = this.#searches.then(() => this.#search());
    return this.#searches;
  }

  stop(): void {
    this.#stopped = true;
    this.#watcher?.close();
    this.#lookAgain.clear();
  }

  async #search(): Promise<void> {
    const others = (attempt(() => ownerFolders(this.directory)) ?? []).filter(
      (folder) => folder !== this.owner.folder && !this.#passedOver.has(folder),
    );
    const alive = await Promise.all(others.map(hasLiveOwner));
    if (this.#stopped) return;
    if (alive.includes(true) || !this.#watcher) this.#lookAgain.setUnlessSet(LOOK_AGAIN_MS.whileOthersLive);
    const paths = others.filter((_, index) => !alive[index]).flatMap((folder) => this.#inherit(folder));
    await this.adopt(paths.filter((path) => parseSegmentName(basename(path))).sort());
  }

  #inherit(folder: string): string[] {
    try {
      const foreign = filesIn(folder)
        .map((path) => parseSegmentName(basename(path)))
        .find((name) => name && (name.version > SPOOL_VERSION || family(name.kind) !== family(this.kind)));
      if (!foreign) return this.owner.inherit(folder);
      const writer =
        foreign.version > SPOOL_VERSION ? 'a newer Logferry' : `a transport of another format (${foreign.kind})`;
      this.#passOver(folder, `it was written by ${writer}`);
    } catch (error) {
      // Where it is gone, another heir was quicker.
      if (codeOf(error) !== 'ENOENT') this.#passOver(folder, messageOf(error));
    }
    return [];
  }

  #passOver(folder: string, reason: string): void {
    this.#passedOver.add(folder);
    this.warn('LOGFERRY_SPOOL_FOREIGN', `left ${folder} as it is: ${reason}`);
  }
}

function family(kind: string): string {
  return kind === 'line' ? 'text' : kind;
}
