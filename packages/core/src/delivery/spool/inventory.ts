import { statSync } from 'node:fs';
import { basename } from 'node:path';
import { attempt } from '../../event/attempt.js';
import { CURSOR_BYTES, parseSegmentName, type SegmentName } from './format.js';
import { filesIn } from './owner.js';

/** What can be told about segments without opening them. */
export interface Inventory {
  readonly names: SegmentName[];
  readonly bytes: number;
}

/** Their owners may be at work, so whatever vanishes meanwhile counts as empty. */
export function inventoryOf(folders: readonly string[]): Inventory {
  const names: SegmentName[] = [];
  let bytes = 0;
  for (const path of folders.flatMap((folder) => attempt(() => filesIn(folder)) ?? [])) {
    const name = parseSegmentName(basename(path));
    if (!name) continue;
    names.push(name);
    bytes += attempt(() => statSync(path).size + CURSOR_BYTES) ?? 0;
  }
  return { names, bytes };
}
