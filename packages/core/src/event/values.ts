// Applications log anything. Whatever cannot be read or serialised costs a placeholder here, never the event.
import { types } from 'node:util';
import type { Fields } from './event.js';

const UNREADABLE = '[Unreadable]';
const TRUNCATED = '[Truncated]';
const MAX_DEPTH = 32;
/** Objects that share children can unfold into far more values than they hold. */
const MAX_VALUES = 200_000;

export function read(object: object, key: PropertyKey): unknown {
  try {
    return (object as Record<PropertyKey, unknown>)[key];
  } catch {
    return UNREADABLE;
  }
}

/** A string as it is; anything else as JSON. */
export function textOf(value: unknown): string {
  if (typeof value === 'string') return value;
  const plain = toPlain(value);
  return typeof plain === 'object' ? JSON.stringify(plain) : String(plain ?? '');
}

/** Undefined unless the text is a JSON object. */
export function parseJsonObject(text: string): Record<string, unknown> | undefined {
  try {
    return /^\s*\{/.test(text) ? JSON.parse(text) : undefined;
  } catch {
    return undefined;
  }
}

/** A plain copy of an object's own properties, less the named ones. */
export function toFields(source: unknown, omit: readonly string[] = []): Fields {
  if (typeof source !== 'object' || source === null) return {};
  try {
    return new Copier([source]).properties(source, Object.keys(source), omit);
  } catch {
    return {};
  }
}

/** A copy that `JSON.stringify` takes without complaint or loss. */
function toPlain(value: unknown): unknown {
  return new Copier([]).copy(value);
}

class Copier {
  #valuesLeft = MAX_VALUES;

  constructor(private readonly ancestors: object[]) {}

  copy(value: unknown): unknown {
    this.#valuesLeft--;
    if (typeof value === 'bigint' || typeof value === 'symbol') return value.toString();
    if (typeof value === 'function') return '[Function]';
    if (typeof value === 'number' && !Number.isFinite(value)) return String(value);
    if (typeof value !== 'object' || value === null) return value;
    if (this.ancestors.includes(value)) return '[Circular]';
    if (this.ancestors.length >= MAX_DEPTH || this.#valuesLeft < 0) return TRUNCATED;
    this.ancestors.push(value);
    try {
      return this.#object(value);
    } catch {
      return UNREADABLE;
    } finally {
      this.ancestors.pop();
    }
  }

  properties(source: object, keys: readonly string[], omit: readonly string[] = []): Fields {
    const entries = keys.filter((key) => !omit.includes(key)).map((key) => [key, this.copy(read(source, key))]);
    // Unlike assignment, fromEntries keeps a key named __proto__ as data.
    return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
  }

  #object(value: object): unknown {
    if (types.isNativeError(value)) {
      return this.properties(value, ['name', 'message', 'stack', 'cause', 'errors', ...Object.keys(value)]);
    }
    // Its own toJSON would first make an array of all its bytes.
    if (Buffer.isBuffer(value)) return { type: 'Buffer', data: this.#items(value) };
    const toJSON = read(value, 'toJSON');
    const chosen: unknown = typeof toJSON === 'function' ? toJSON.call(value) : value;
    if (chosen !== value) return this.copy(chosen);
    if (types.isRegExp(value)) return String(value);
    if (types.isMap(value)) return this.copy(Object.fromEntries([...value].map(([key, item]) => [textOf(key), item])));
    if (Array.isArray(value) || types.isTypedArray(value)) return this.#items(value);
    if (types.isSet(value)) return this.copy([...value]);
    return this.properties(value, Object.keys(value));
  }

  #items(list: ArrayLike<unknown>): unknown[] {
    const items: unknown[] = [];
    while (items.length < list.length && this.#valuesLeft > 0) items.push(this.copy(read(list, items.length)));
    return items.length < list.length ? [...items, TRUNCATED] : items;
  }
}
