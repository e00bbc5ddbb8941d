import { escapeControls } from '@logferry/core/internal';
import type { Paint } from './colours.js';
import { formatTime } from './units.js';

export interface ShownEvent {
  readonly time: number;
  readonly level: string;
  readonly severity: number;
  /** Who logged it. */
  readonly tag?: string;
  readonly text: string;
}

/** Further lines of the text are indented behind a bar, so that none can pass for an event of its own. */
export function eventLine({ time, level, severity, tag, text }: ShownEvent, paint: Paint): string {
  const colour = severity <= 3 ? paint.red : severity === 4 ? paint.yellow : severity === 7 ? paint.dim : paint.green;
  const name = level === 'warning' ? 'WARN' : escapeControls(level.toUpperCase());
  const head = [paint.dim(formatTime(time)), colour(name.padEnd(5))];
  if (tag) head.push(paint.cyan(`${escapeControls(tag)}:`));
  const lines = text.split('\n').map(escapeControls);
  return `${head.join(' ')} ${lines.join(`\n  ${paint.dim('|')} `)}`;
}
