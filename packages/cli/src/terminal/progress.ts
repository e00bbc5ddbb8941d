import { escapeControls } from '@logferry/core/internal';
import type { SendProgress } from '../send/transfer.js';
import type { Terminal } from './terminal.js';
import { counted, formatBytes, formatDuration } from './units.js';

const REDRAW_MS = 200;
/** The rate is that of the last five seconds. */
const SAMPLES = 25;
const MAX_BAR_WIDTH = 30;
const MAX_NAME_WIDTH = 20;

/** Draws the progress of one file until the returned function is called. */
export function showProgress(terminal: Terminal, name: string, look: () => SendProgress): () => void {
  if (!terminal.isLive) return () => {};
  const samples = [{ at: performance.now(), bytes: 0 }];
  const timer = setInterval(() => {
    const progress = look();
    const now = { at: performance.now(), bytes: progress.bytesRead };
    if (samples.push(now) > SAMPLES) samples.shift();
    const [then = now] = samples;
    const bytesPerSecond = (1000 * (now.bytes - then.bytes)) / (now.at - then.at);
    terminal.status(progressLine(name, progress, bytesPerSecond, process.stderr.columns || 80));
  }, REDRAW_MS).unref();
  return () => {
    clearInterval(timer);
    terminal.status('');
  };
}

export function progressLine(name: string, progress: SendProgress, bytesPerSecond: number, columns: number): string {
  const { bytesRead, totalBytes, records, pending, connected } = progress;
  const label = escapeControls(name.length > MAX_NAME_WIDTH ? `…${name.slice(1 - MAX_NAME_WIDTH)}` : name);
  const waiting = pending > 0 && (!connected || bytesPerSecond === 0);
  const rate = waiting ? 'waiting for the collector' : `${formatBytes(bytesPerSecond)}/s`;
  if (!totalBytes) return `${label}  ${counted(records, 'record')}  ${formatBytes(bytesRead)}  ${rate}`;

  const share = Math.min(1, bytesRead / totalBytes);
  const secondsLeft = Math.ceil(Math.max(0, totalBytes - bytesRead) / bytesPerSecond);
  const left = waiting || !(secondsLeft < Infinity) ? '' : `  ${formatDuration(1000 * secondsLeft)} left`;
  const figures = `${String(Math.floor(100 * share)).padStart(3)}%  ${rate}${left}`;
  // The bar keeps its width while the figures change theirs.
  const width = Math.max(0, Math.min(MAX_BAR_WIDTH, columns - label.length - 36));
  return `${label} ${'█'.repeat(Math.round(share * width)).padEnd(width, '░')} ${figures}`;
}
