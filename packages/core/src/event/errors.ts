import { types } from 'node:util';
import { withoutColours } from './colours.js';
import type { ErrorInfo } from './event.js';
import { parseJsonObject, read, textOf } from './values.js';

const MAX_CAUSES = 16;

/** Also true for errors of another realm, and for those that a logger has already made plain. */
export function isErrorLike(value: unknown): value is object {
  if (typeof value !== 'object' || value === null) return false;
  if (types.isNativeError(value)) return true;
  const stack = read(value, 'stack');
  return typeof stack === 'string' && typeof read(value, 'message') === 'string';
}

/** Describes anything that can be thrown, with its chain of causes. */
export function describeError(error: unknown, chain: readonly unknown[] = []): ErrorInfo {
  if (!isErrorLike(error)) {
    const message = textOf(error);
    return { name: 'Error', message, stack: message };
  }
  // pino's serializer calls the name "type".
  const name = textOf(read(error, 'name') ?? read(error, 'type') ?? 'Error');
  const message = withoutColours(textOf(read(error, 'message')));
  const own = read(error, 'stack');
  const stack = typeof own === 'string' && own !== '' ? withoutColours(own) : `${name}: ${message}`;
  const cause = read(error, 'cause');
  const seen = [...chain, error];
  if (cause === undefined || cause === null || seen.includes(cause) || seen.length > MAX_CAUSES) {
    return { name, message, stack };
  }
  return { name, message, stack, cause: describeError(cause, seen) };
}

/** The stack with those of all its causes, laid out as Java does. */
export function fullStack(error: ErrorInfo): string {
  return error.cause ? `${error.stack}\nCaused by: ${fullStack(error.cause)}` : error.stack;
}

/** Adds to a text the stacks that it does not show yet, as they are or as JSON. */
export function withStack(text: string, error: ErrorInfo | undefined): string {
  let result = text;
  for (let link = error; link; link = link.cause) {
    if (showsStack(text, link.stack)) continue;
    if (link !== error) result += `\nCaused by: ${link.stack}`;
    else result = result === '' || result === link.message ? link.stack : `${result}\n${link.stack}`;
  }
  return result;
}

/** The same for a logger's line, which stays JSON if it is JSON. */
export function lineWithStacks(line: string, errors: readonly ErrorInfo[]): string {
  const missing = errors.filter((error) => withStack(line, error) !== line);
  const object = missing.length > 0 ? parseJsonObject(line) : undefined;
  if (!object) return missing.reduce(withStack, line);
  const message = typeof object.message === 'string' && object.message ? object.message : missing[0]?.message;
  const stackIsOurs = object.stack === undefined || missing.some(({ stack }) => stack === object.stack);
  return JSON.stringify({
    ...object,
    message,
    [stackIsOurs ? 'stack' : 'errorStack']: missing.map(fullStack).join('\n'),
  });
}

/** Printers indent a stack and leave out frames, but keep its first line and its first frame. */
function showsStack(text: string, stack: string): boolean {
  const lines = stack.split('\n').map((line) => line.trim());
  const frame = lines.find((line) => line.startsWith('at '));
  const telling = frame ? [lines[0] as string, frame] : lines;
  return telling.every((line) => text.includes(line) || text.includes(JSON.stringify(line).slice(1, -1)));
}
