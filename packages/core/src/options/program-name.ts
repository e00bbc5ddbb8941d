import { readFileSync } from 'node:fs';
import { basename, extname } from 'node:path';
import { isMainThread } from 'node:worker_threads';

/** The main script's name, without its extension. */
export function programName(): string {
  // pm2 starts a wrapper of its own, and names the real script in a variable.
  const script = process.env.pm_exec_path ?? (isMainThread ? process.argv[1] : mainScriptSeenFromWorker());
  return script ? basename(script, extname(script)) : 'node';
}

/** In a worker, such as pino's, `process.argv` names the worker's own script. */
function mainScriptSeenFromWorker(): string | undefined {
  if (process.execArgv.some((flag) => /^(-e|-p|--eval|--print)\b/.test(flag))) return undefined;
  return commandLine()[1 + process.execArgv.length];
}

function commandLine(): string[] {
  try {
    return readFileSync('/proc/self/cmdline', 'utf8').split('\0');
  } catch {
    // Slower, and so only where there is no /proc.
    return (process.report.getReport() as { header: { commandLine: string[] } }).header.commandLine;
  }
}
