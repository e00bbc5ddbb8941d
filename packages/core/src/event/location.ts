import { fileURLToPath } from 'node:url';
import { attempt } from './attempt.js';
import type { Location } from './event.js';

const LOGGING_PACKAGES =
  /[\\/]node_modules[\\/](?:@logferry|logferry|winston(?:-transport)?|readable-stream|pino|log4js)[\\/]|^node:/;
const MAX_FRAMES = 40;

/** The nearest caller of `entryPoint` that is outside Node and the logging libraries. */
export function findCaller(entryPoint: (...args: never[]) => unknown): Location | undefined {
  const { prepareStackTrace, stackTraceLimit } = Error;
  const trace: { stack?: NodeJS.CallSite[] } = {};
  // It cannot be set under --frozen-intrinsics.
  if (!Reflect.set(Error, 'prepareStackTrace', (_: Error, sites: NodeJS.CallSite[]) => sites)) return undefined;
  try {
    Error.stackTraceLimit = MAX_FRAMES;
    Error.captureStackTrace(trace, entryPoint);
    const site = trace.stack?.find((frame) => frame.getFileName() && !LOGGING_PACKAGES.test(frame.getFileName() ?? ''));
    const file = site?.getFileName();
    if (!site || !file) return undefined;
    return {
      file: pathOf(file),
      line: site.getLineNumber() ?? undefined,
      function: site.getFunctionName() ?? undefined,
      class: site.isToplevel() ? undefined : (site.getTypeName() ?? undefined),
    };
  } finally {
    Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  }
}

/** A location that the application supplies, as an object or as a stack frame such as `save (/app/db.js:12:5)`. */
export function toLocation(value: unknown): Location | undefined {
  if (typeof value === 'string') return value.length < 4096 ? parseFrame(value) : undefined;
  if (typeof value !== 'object' || value === null) return undefined;
  const given = value as Record<string, unknown>;
  const text = (key: string): string | undefined => (typeof given[key] === 'string' && given[key]) || undefined;
  const line = Number.isSafeInteger(given.line) ? (given.line as number) : undefined;
  return text('file') ? { file: text('file'), line, function: text('function'), class: text('class') } : undefined;
}

function parseFrame(frame: string): Location | undefined {
  const [, name, file, line] = /^(?:at )?(?:async )?(?:([^(]+) \()?(.+?):(\d+)(?::\d+)?\)?$/.exec(frame.trim()) ?? [];
  return file ? { file: pathOf(file), line: Number(line), function: name } : undefined;
}

/** The frames of an ES module name it by its URL. */
function pathOf(file: string): string {
  return (file.startsWith('file:') && attempt(() => fileURLToPath(file))) || file;
}
