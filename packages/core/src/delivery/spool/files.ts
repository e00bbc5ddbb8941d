import { closeSync, openSync, readSync } from 'node:fs';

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
