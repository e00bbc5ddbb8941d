import type { Given } from './options/given.js';
import type { Terminal } from './terminal/terminal.js';

export interface Invocation {
  readonly operands: readonly string[];
  readonly given: Given;
  readonly terminal: Terminal;
  /** Aborted by Ctrl-C and SIGTERM. */
  readonly signal: AbortSignal;
}

export interface Subcommand {
  readonly name: string;
  readonly operands?: string;
  readonly summary: string;
  readonly description: string;
  /** Its options from options/catalogue.ts, beside those that every command has. */
  readonly own: readonly string[];
  /** The transports' options that its short help shows. */
  readonly common: readonly string[];
  readonly examples: readonly string[];
  /** Resolves to the exit code. */
  run(invocation: Invocation): Promise<number>;
}
