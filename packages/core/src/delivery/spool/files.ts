import { closeSync, fsyncSync, openSync, readSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { attempt } from '../../event/attempt.js';

export const FILE_MODE = 0o600;
export const DIRECTORY_MODE = 0o700;

export function withFile<Result>(path: string, flags: string | number, use: (fd: number) => Result): Result {
  const fd = openSync(path, flags, FILE_MODE);
  try {
    return use(fd);
  } finally {
    closeSync(fd);
  }
}

/** Shorter than asked for if the file is. */
export function readRange(path: string, start: number, end: number): Buffer {
  const bytes = Buffer.allocUnsafe(Math.max(0, end - start));
  return bytes.subarray(
    0,
    withFile(path, 'r', (fd) => readSync(fd, bytes, 0, bytes.length, start)),
  );
}

// A path may be gone by the time it is synced, and not every system can sync a directory.
const syncFlags = (path: string): string => (path.endsWith('.seg') ? 'r+' : 'r');

export function syncNow(path: string): void {
  attempt(() => withFile(path, syncFlags(path), fsyncSync));
}

export async function syncInBackground(path: string): Promise<void> {
  const file = await open(path, syncFlags(path)).catch(() => undefined);
  await file?.sync().catch(() => undefined);
  await file?.close().catch(() => undefined);
}
