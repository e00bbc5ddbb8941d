// What the commands that send have in common.
import { escapeControls } from '@logferry/core/internal';
import type { Invocation } from '../command.js';
import type { RecordOptions } from '../records/index.js';
import { type ShipperOptions, without } from '../send/shipper.js';
import type { Paint } from '../terminal/colours.js';
import { formatNumber } from '../terminal/units.js';

export const READING_OPTIONS = ['timestampFormat', 'timezone', 'year', 'multiline'];
export const DESTINATION_OPTIONS = ['protocol', 'host', 'port', 'useTls', 'ca'];

/** They say how a transport fits into an application. */
const FOR_APPLICATIONS = ['whenFull', 'useThread', 'drainOnSignals'];

/** In a file or a variable, an idle option may be meant for another command. As a flag it draws a warning. */
export function sendingOptions({ given, terminal }: Invocation, alsoIdle: readonly string[] = []): object {
  const idle = [...FOR_APPLICATIONS, ...alsoIdle];
  for (const name of idle.filter((name) => given.isFlag(name))) {
    terminal.warn({ code: 'LOGFERRY_OPTION_UNUSED', message: `${name} has no effect in this command` });
  }
  const forListen = given.isFlag('bindAddress') ? [] : ['bindAddress'];
  // The terminal prints the warnings, in the user's own words.
  return { ...without(given.transport, [...idle, ...forListen]), quiet: true };
}

export function readingOptions({ given, terminal }: Invocation): RecordOptions {
  return { ...given.reading, onNotice: ({ message }) => terminal.note(message) };
}

export function conductOf({ terminal, signal }: Invocation): ShipperOptions {
  return { signal, onWarning: terminal.warn, onRecovery: (peer) => terminal.note(`connected to ${peer}`) };
}

export interface Tally {
  readonly acknowledged: boolean;
  readonly delivered: number;
  readonly pending: number;
  readonly dropped: number;
  readonly skipped?: number;
  readonly resent: number;
  readonly truncated: number;
}

/** Such as "1,998 acknowledged, 2 not delivered". */
export function describeTally(tally: Tally): string {
  const figures = [
    [tally.pending + tally.dropped, 'not delivered'],
    [tally.skipped ?? 0, 'below the threshold'],
    [tally.truncated, 'cut'],
    [tally.resent, 'sent again'],
  ] as const;
  return [
    `${formatNumber(tally.delivered)} ${tally.acknowledged ? 'acknowledged' : 'written'}`,
    ...figures.filter(([count]) => count > 0).map(([count, what]) => `${formatNumber(count)} ${what}`),
  ].join(', ');
}

export function summaryLine(ok: boolean, name: string, text: string, paint: Paint): string {
  return `${ok ? paint.green('✓') : paint.red('✗')} ${escapeControls(name)}: ${text}`;
}
