import { isUtf8 } from 'node:buffer';
import { readFileSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { stripVTControlCharacters } from 'node:util';

const MAX_BYTES = 8 * 1024 * 1024;

/** The lines of a file, or else made-up ones. */
export function linesToLog(file) {
  if (file === undefined) return Array.from({ length: 5000 }, (_, index) => `order ${10_000 + index} shipped 🚢`);
  // npm runs a script in the package's folder, and says where the user was.
  const path = resolve(process.env.INIT_CWD ?? '.', file);
  if (statSync(path).size > MAX_BYTES) throw new Error(`${path} is over 8 MB. For large files, use "logferry send".`);
  const text = decode(readFileSync(path));
  if (text.includes('\0')) throw new Error(`${path} is not a text file`);
  // The transports leave colours out.
  const lines = stripVTControlCharacters(text)
    .split(/[\r\n\u2028\u2029]+/)
    .filter(Boolean);
  if (lines.length === 0) throw new Error(`${path} has no lines`);
  return lines;
}

function decode(bytes) {
  const marked = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)];
  const encoding = marked ?? (isUtf8(bytes) ? 'utf-8' : 'windows-1252');
  if (encoding === 'windows-1252') console.error('demo: the file is not UTF-8, so it is read as Windows-1252');
  return new TextDecoder(encoding).decode(bytes, { stream: true });
}
