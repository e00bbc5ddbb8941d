// The general kinds of value. Each reads its value as code gives it, or as text from a variable, a flag or Java.

/** Thrown by a kind. The caller adds the option's name and value. */
export class Expected extends Error {}

export interface Kind<Value> {
  parse(value: unknown): Value;
  /** The TypeScript type of what `parse` takes. */
  readonly type: string;
  /** The same as a JSON Schema; absent where JSON cannot hold the value. */
  readonly schema?: object;
  /** What the command's help shows as the flag's argument. A switch has none. */
  readonly argument?: string;
}

const NUMBER_OR_TEXT = { type: 'number | string', schema: { type: ['number', 'string'] } };

/** Text whose every character counts, such as a password or a pattern. */
export const verbatim: Kind<string> = {
  type: 'string',
  schema: { type: 'string' },
  argument: 'text',
  parse(value) {
    if (typeof value !== 'string' && typeof value !== 'number') throw new Expected('text');
    return String(value);
  },
};

export const text: Kind<string> = { ...verbatim, parse: (value) => verbatim.parse(value).trim() };

export const boolean: Kind<boolean> = {
  type: 'boolean | string',
  schema: { type: ['boolean', 'string'] },
  parse(value) {
    if (/^(true|yes|on|1)$/i.test(scalar(value))) return true;
    if (/^(false|no|off|0)$/i.test(scalar(value))) return false;
    throw new Expected('true or false');
  },
};

export function integer(min: number, max: number): Kind<number> {
  return {
    ...NUMBER_OR_TEXT,
    argument: 'number',
    parse(value) {
      const number = /^\d+$/.test(scalar(value)) ? Number(value) : Number.NaN;
      if (!(number >= min && number <= max)) throw new Expected(`a whole number from ${min} to ${max}`);
      return number;
    },
  };
}

export const KB = 1024;
export const MB = 1024 * KB;
export const GB = 1024 * MB;

const SIZE_UNITS = unitsOf([1, '', 'b'], [KB, 'k', 'kb', 'kib'], [MB, 'm', 'mb', 'mib'], [GB, 'g', 'gb', 'gib']);
const TIME_UNITS = unitsOf([1, '', 'ms'], [1000, 's', 'sec'], [60_000, 'm', 'min'], [3_600_000, 'h']);

export function size(min: number, max: number): Kind<number> {
  return {
    ...NUMBER_OR_TEXT,
    argument: 'size',
    parse(value) {
      const bytes = quantity(value, SIZE_UNITS);
      if (bytes >= min && bytes <= max) return bytes;
      throw new Expected(`a size from ${formatSize(min)} to ${formatSize(max)}, such as 65536 or "500kb"`);
    },
  };
}

export function formatSize(bytes: number): string {
  const unit = (['gb', 'mb', 'kb'] as const).find((name) => bytes % (SIZE_UNITS.get(name) as number) === 0);
  return unit ? `${bytes / (SIZE_UNITS.get(unit) as number)}${unit}` : `${bytes}b`;
}

const DAY_MS = 86_400_000;

export const duration: Kind<number> = {
  ...NUMBER_OR_TEXT,
  argument: 'ms',
  parse(value) {
    const ms = quantity(value, TIME_UNITS);
    if (ms <= 7 * DAY_MS) return ms;
    throw new Expected('a time of at most a week, such as 5000 (milliseconds) or "5s"');
  },
};

export function oneOf<const Word extends string>(...words: Word[]): Kind<Word> {
  return {
    type: words.map((word) => `'${word}'`).join(' | '),
    schema: { enum: words },
    argument: words.length > 3 ? 'name' : words.join('|'),
    parse(value) {
      const word = words.find((candidate) => candidate.toLowerCase() === scalar(value).toLowerCase());
      if (word === undefined) throw new Expected(`one of ${words.join(', ')}`);
      return word;
    },
  };
}

/** A list, or one text with separators. */
export function listOf<Item>(argument: string, parseItem: (item: string) => Item, separator = /[,\n]/): Kind<Item[]> {
  return {
    type: 'string | readonly string[]',
    schema: { type: ['string', 'array'], items: { type: 'string' } },
    argument,
    parse(value) {
      const parts: unknown[] = [value].flat();
      if (parts.some((part) => typeof part !== 'string')) throw new Expected('text, or a list of texts');
      const items = parts.flatMap((part) => (part as string).split(separator)).map((item) => item.trim());
      if (!items.some(Boolean)) throw new Expected('at least one value');
      return items.filter(Boolean).map(parseItem);
    },
  };
}

/** The entries of an object, which may also come as JSON text. */
export function entriesOf(value: unknown, expected: string): [string, unknown][] {
  let object = value;
  try {
    if (typeof value === 'string') object = JSON.parse(value);
  } catch {
    throw new Expected(expected);
  }
  if (typeof object !== 'object' || object === null || Array.isArray(object)) throw new Expected(expected);
  return object instanceof Map ? [...object] : Object.entries(object);
}

/** A single value as trimmed text; empty for anything else. */
export function scalar(value: unknown): string {
  return ['string', 'number', 'boolean'].includes(typeof value) ? String(value).trim() : '';
}

function unitsOf(...rows: [factor: number, ...names: string[]][]): ReadonlyMap<string, number> {
  return new Map(rows.flatMap(([factor, ...names]) => names.map((name) => [name, factor])));
}

function quantity(value: unknown, units: ReadonlyMap<string, number>): number {
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?) *([a-z]*)$/.exec(scalar(value).toLowerCase()) ?? [];
  return Math.round(Number(amount) * (units.get(unit) ?? Number.NaN));
}
