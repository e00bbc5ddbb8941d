// Decodes and cuts the text of single lines.

import { isUtf8 } from 'node:buffer';

/** Windows-1252 from 0x80 to 0x9f, where it departs from Latin-1. Node 20's TextDecoder cannot be trusted with it. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

const NOT_ASCII = /[\x80-\xff]/;

export function isAsciiText(units: string): boolean {
  return !NOT_ASCII.test(units);
}

/** Takes one character for each byte. Gives nothing unless they are UTF-8, with at most a little damage. */
export function decodeUtf8(units: string): string | undefined {
  const bytes = Buffer.from(units, 'latin1');
  const text = bytes.toString('utf8');
  if (isUtf8(bytes)) return text;

  let soundOverBroken = 0;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code > 0x7f) soundOverBroken += code === 0xfffd ? -1 : 1;
  }
  return soundOverBroken > 0 ? text : undefined;
}

export function decodeWindows1252(units: string): string {
  const pairs = Buffer.from(units, 'utf16le');
  for (let index = 0; index < units.length; index++) {
    const code = units.charCodeAt(index);
    if (code >= 0x80 && code <= 0x9f) pairs.writeUInt16LE(WINDOWS_1252.charCodeAt(code - 0x80), 2 * index);
  }
  return pairs.toString('utf16le');
}

/** Drops the last UTF-8 sequence of bytes that were cut at an arbitrary point. */
export function withoutTornEnd(units: string): string {
  return units.slice(0, -4) + units.slice(-4).replace(/[\xc2-\xf4][\x80-\xbf]{0,3}$/, '');
}

export function fitsIn(text: string, maxBytes: number): boolean {
  return text.length * 3 <= maxBytes || Buffer.byteLength(text) <= maxBytes;
}

/** The longest start of the text that has whole characters and at most `maxBytes` of UTF-8. */
export function cutTo(text: string, maxBytes: number): string {
  let bytes = 0;
  let length = 0;
  while (length < text.length) {
    const code = text.codePointAt(length) ?? 0;
    bytes += code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    if (bytes > maxBytes) break;
    length += code < 0x10000 ? 1 : 2;
  }
  return text.slice(0, length);
}
