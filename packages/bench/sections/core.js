import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { SAMPLES } from '../child/loads.js';
import { childPath, mapValues, measure, medians, startReceiver, startSender, withPair } from '../harness.js';
import { table, thousands, verdict, whole } from '../markdown.js';

const COUNT = 1_000_000;
const WINDOW_BYTES = 500 * 1024;
const ROUND_TRIP_MS = 50;
const HEADINGS = ['what', 'measured', 'target', ''];

const core = (options, rest) => ({
  contender: 'core',
  count: COUNT,
  options: { protocol: 'uldp', whenFull: 'block', ...options },
  ...rest,
});
const atLeast = (what, ratio, target, detail = '') => [
  what,
  `${ratio.toFixed(2)}${detail}`,
  `at least ${target}`,
  verdict(ratio >= target),
];
const atMost = (what, ratio, target, detail = '') => [
  what,
  `${ratio.toFixed(2)}${detail}`,
  `at most ${target}`,
  verdict(ratio <= target),
];

function makeCertificate(folder) {
  const [cert, key] = ['cert', 'key'].map((name) => join(folder, `${name}.pem`));
  execFileSync(
    'openssl',
    ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-subj', '/CN=bench', '-keyout', key, '-out', cert],
    { stdio: 'ignore' },
  );
  return { cert: readFileSync(cert, 'utf8'), key: readFileSync(key, 'utf8') };
}

export async function features({ rounds }) {
  const folder = mkdtempSync(join(tmpdir(), 'logferry-bench-'));
  const tls = makeCertificate(folder);
  const variants = {
    'with TLS': [0.7, () => core({ useTls: true, ca: tls.cert }, { receiver: { tls } })],
    'with compression': [0.6, () => core({ useCompression: true })],
    'with the spool': [0.5, () => core({ spoolDirectory: mkdtempSync(join(folder, 'spool-')) })],
    'over RELP': [0.5, () => core({ protocol: 'relp' })],
  };
  const rows = [];
  try {
    const alone = await medians(rounds, {
      byHand: () => measure({ ...core(), contender: 'hand-written' }),
      clear: () => measure(core()),
      ...mapValues(
        variants,
        ([, setup]) =>
          () =>
            measure(setup()),
      ),
    });
    const rate = (name) => ` (${thousands(alone[name].rate)} a second)`;
    rows.push(
      atLeast('the core against a hand-written loop', alone.clear.rate / alone.byHand.rate, 0.6, rate('clear')),
    );
    for (const [name, [target]] of Object.entries(variants))
      rows.push(
        atLeast(`the core ${name}, against clear ULDP`, alone[name].rate / alone.clear.rate, target, rate(name)),
      );
  } finally {
    rmSync(folder, { recursive: true });
  }
  if (existsSync(SAMPLES)) {
    const bytes = async (useCompression) =>
      (await measure(core({ useCompression }, { load: 'samples', count: 10_000 }))).bytes;
    rows.push(
      atMost(
        "share of the bytes with compression, on Loghub's samples",
        (await bytes(true)) / (await bytes(false)),
        0.2,
      ),
    );
  }
  const far = await measure(core({}, { count: 100_000, receiver: { ackDelayMs: ROUND_TRIP_MS } }));
  rows.push(
    atLeast(
      `share of the window's rate, with ${ROUND_TRIP_MS} ms of round trip`,
      far.bytes / far.ms / (WINDOW_BYTES / ROUND_TRIP_MS),
      0.7,
    ),
  );
  return table(HEADINGS, rows);
}

async function drain(count) {
  const { port, stop } = await startReceiver({});
  await stop();
  const sender = await startSender('core', { protocol: 'uldp', port });
  await sender.ask({ command: 'burst', count });
  const receiver = await startReceiver({ protocol: 'uldp', port });
  // Closing cuts the back-off short.
  const closed = sender.ask({ command: 'close' });
  const { at, firstAt } = await receiver.reached(count);
  await closed;
  await Promise.all([sender.stop(), receiver.stop()]);
  return { ms: at - firstAt };
}

export async function scale({ rounds }) {
  const winston = (count) => () => measure({ contender: 'winston/logferry', options: { protocol: 'uldp' }, count });
  const alone = (count) => () => measure({ contender: 'winston/ceiling', count });
  const { one, ten, oneAlone, tenAlone, tenth, full } = await medians(Math.min(rounds, 3), {
    one: winston(300_000),
    ten: winston(3_000_000),
    oneAlone: alone(300_000),
    tenAlone: alone(3_000_000),
    tenth: () => drain(35_000),
    full: () => drain(350_000),
  });
  const idle = (contender) => () =>
    withPair({ contender, options: { protocol: 'uldp' } }, async (sender) => {
      await sender.ask({ command: 'idle', ms: 500 });
      return sender.ask({ command: 'idle', ms: 3000 });
    });
  const receiver = await startReceiver({ protocol: 'uldp' });
  const startUp = (what) => () => ({
    ms: Number(execFileSync(process.execPath, [childPath('start-up.cjs'), what, receiver.port])),
  });
  const { ours, none } = await medians(Math.min(rounds, 3), {
    ours: idle('winston/logferry'),
    none: idle('winston/ceiling'),
  });
  const loading = await medians(3 * rounds, { ours: startUp('logferry'), winston: startUp('winston') });
  await receiver.stop();
  return table(HEADINGS, [
    atMost('time for ten times the events (winston)', ten.ms / one.ms, 10),
    atMost(
      'peak memory for ten times the events; the target is what winston alone does',
      ten.peakMb / one.peakMb,
      Number((tenAlone.peakMb / oneAlone.peakMb).toFixed(2)),
      ` (${whole(one.peakMb)} and ${whole(ten.peakMb)} MB)`,
    ),
    atMost('time to drain a full backlog, against a tenth of one', full.ms / tenth.ms, 10, ` (${whole(full.ms)} ms)`),
    atMost('MB that an idle transport adds', ours.rssMb - none.rssMb, 20),
    atMost('wake-ups that it adds in a second', (ours.wakeUps - none.wakeUps) / 3, 0),
    atMost(
      'time to load and construct it, against loading winston',
      loading.ours.ms / loading.winston.ms,
      1,
      ` (${whole(loading.ours.ms)} ms)`,
    ),
  ]);
}
