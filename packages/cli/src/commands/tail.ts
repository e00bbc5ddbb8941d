import { createHash } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import { homedir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { endpointName, OptionError, type Settings } from '@logferry/core/internal';
import type { Invocation, Subcommand } from '../command.js';
import { exitCodeOf } from '../exit.js';
import { Checkpoint } from '../follow/index.js';
import { SPOOL_OPTIONS } from '../send/file-options.js';
import { shipperSettings } from '../send/shipper.js';
import { Relay } from '../tail/relay.js';
import type { Terminal } from '../terminal/terminal.js';
import { counted, formatNumber } from '../terminal/units.js';
import {
  conductOf,
  DESTINATION_OPTIONS,
  describeTally,
  READING_OPTIONS,
  readingOptions,
  sendingOptions,
  summaryLine,
} from './sending.js';

const REDRAW_MS = 250;

export const tail: Subcommand = {
  name: 'tail',
  operands: '<file...>',
  summary: 'follow log files through rotation and restarts',
  description:
    'Sends log files from their start, or from where the last run stopped, and follows them through rotation. It waits out an outage of any length.',
  own: [...READING_OPTIONS, 'checkpoint'],
  common: [...DESTINATION_OPTIONS, 'appName', 'source', 'rawMode'],
  examples: [
    'logferry tail --protocol relp --host logs.example.com /var/log/app.log',
    'logferry tail --config lmi.json --checkpoint nginx.json /var/log/nginx/*.log',
  ],
  async run(invocation) {
    const { terminal, signal } = invocation;
    const stop = new AbortController();
    setMaxListeners(0, stop.signal);
    signal.addEventListener('abort', () => stop.abort());
    const relays = await createRelays(invocation, stop.signal);
    for (const { path, checkpoint } of relays) terminal.note(`following ${path}; checkpoint ${checkpoint.path}`);

    const errors = new Map<Relay, unknown>();
    const onFailure = (relay: Relay, error: unknown): void => {
      errors.set(relay, error);
      terminal.fail(error);
      stop.abort();
    };
    const redraw = setInterval(() => terminal.status(statusOf(relays)), REDRAW_MS);
    await Promise.all(relays.map((relay) => relay.run((error) => onFailure(relay, error))));
    clearInterval(redraw);
    await printSummary(relays, errors, terminal);
    return exitCodeOf([...errors.values()][0]);
  },
};

async function createRelays(invocation: Invocation, signal: AbortSignal): Promise<Relay[]> {
  const { operands, given } = invocation;
  if (operands.includes('-')) throw new OptionError('tail follows files. For standard input, use logferry send.');
  const options = sendingOptions(invocation, SPOOL_OPTIONS);
  const settings = shipperSettings(options);
  const named = given.text('checkpoint');
  const shared = named === undefined ? undefined : await Checkpoint.open(named);
  const paths = new Map(operands.map((path) => [resolve(path), path])).values();
  const relays: Relay[] = [];
  for (const path of paths) {
    const checkpoint = shared ?? (await Checkpoint.open(defaultCheckpoint(path, settings)));
    relays.push(new Relay(path, checkpoint, options, readingOptions(invocation), { ...conductOf(invocation), signal }));
  }
  return relays;
}

/** One for each log and destination, so that two commands that send one log to two places do not share it. */
function defaultCheckpoint(path: string, { protocol, endpoints }: Settings): string {
  const identity = JSON.stringify([resolve(path), protocol, endpoints.map(endpointName).sort()]);
  const digest = createHash('sha256').update(identity).digest('hex').slice(0, 12);
  const home = process.env.XDG_STATE_HOME || join(homedir(), '.local', 'state');
  return join(home, 'logferry', `${basename(path).slice(0, 50)}-${digest}.json`);
}

function statusOf(relays: readonly Relay[]): string {
  const sum = (figure: 'delivered' | 'pending'): string =>
    formatNumber(relays.reduce((total, { summary }) => total + summary[figure], 0));
  return `${sum('delivered')} delivered, ${sum('pending')} waiting. Ctrl-C stops.`;
}

async function printSummary(relays: Relay[], errors: ReadonlyMap<Relay, unknown>, terminal: Terminal): Promise<void> {
  if (terminal.json) {
    const files = relays.map((relay) => ({
      file: relay.path,
      checkpoint: relay.checkpoint.path,
      ...relay.summary,
      error: errors.has(relay) ? terminal.describe(errors.get(relay)) : undefined,
    }));
    return terminal.printJson({ ok: errors.size === 0, files });
  }
  for (const relay of relays) {
    const { summary } = relay;
    const rest = summary.pending > 0 ? `, ${formatNumber(summary.pending)} left for the next run` : '';
    const text = `${counted(summary.records, 'record')}, ${describeTally({ ...summary, pending: 0 })}${rest}`;
    await terminal.print(summaryLine(!errors.has(relay), relay.path, text, terminal.paint));
  }
}
