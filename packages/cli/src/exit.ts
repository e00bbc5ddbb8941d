import { constants } from 'node:os';
import { messageOf } from '@logferry/core/internal';

/** docs/cli.md lists them. */
export const Exit = { ok: 0, failed: 1, usage: 2, badInput: 3 } as const;

/** The reason with which a signal aborts a command. */
export class Interrupted extends Error {
  readonly code = 'LOGFERRY_INTERRUPTED';

  constructor(readonly signal: NodeJS.Signals) {
    super(`interrupted by ${signal}`);
  }
}

export interface Failure {
  readonly code: string;
  readonly message: string;
}

const BAD_INPUT = /^LOGFERRY_(UNREADABLE_FILE|BINARY_FILE|DAMAGED_GZIP|BAD_CHECKPOINT|AMBIGUOUS_DATE)$/;

export function failureOf(error: unknown): Failure {
  const code = (error as Partial<Failure> | undefined)?.code;
  return {
    code: typeof code === 'string' ? code : 'LOGFERRY_FAILED',
    message: messageOf(error).replace(/^logferry: /, ''),
  };
}

export function exitCodeOf(error: unknown): number {
  if (error === undefined) return Exit.ok;
  if (error instanceof Interrupted) return 128 + constants.signals[error.signal];
  const { code } = failureOf(error);
  if (code === 'LOGFERRY_BAD_OPTION') return Exit.usage;
  return BAD_INPUT.test(code) ? Exit.badInput : Exit.failed;
}
