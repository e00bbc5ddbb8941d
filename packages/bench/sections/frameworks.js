import { barChart } from '../chart.js';
import { mapValues, measure, medians, withPair } from '../harness.js';
import { table, thousands, verdict, whole } from '../markdown.js';

export const FRAMEWORKS = {
  winston: { peer: 'winston-syslog', ceiling: 'a transport that discards', target: 3 },
  pino: { peer: 'pino-syslog + pino-socket', ceiling: 'pino/file to /dev/null', target: 5 },
  log4js: { peer: 'its tcp appender', ceiling: 'format and discard', target: 10 },
};
const CEILING_GOAL = 0.8;
const STEADY_EVENTS = 20_000;

function contendersOf(framework) {
  const { peer, ceiling } = FRAMEWORKS[framework];
  const entry = (kind, label, protocol) => ({ kind, label, contender: `${framework}/${kind}`, options: { protocol } });
  return {
    uldp: entry('logferry', 'Logferry, ULDP', 'uldp'),
    syslog: entry('logferry', 'Logferry, syslog', 'syslog'),
    ...(framework === 'pino' && { stream: entry('stream', 'Logferry, ULDP, createStream', 'uldp') }),
    peer: entry('peer', peer),
    ceiling: entry('ceiling', `ceiling: ${ceiling}`),
  };
}

/** For each framework, each contender with the medians of what `run` gives. */
async function compare(rounds, run, keep = () => true) {
  const results = {};
  for (const framework of Object.keys(FRAMEWORKS)) {
    const contenders = Object.fromEntries(Object.entries(contendersOf(framework)).filter(([name]) => keep(name)));
    const figures = await medians(
      rounds,
      mapValues(contenders, (setup) => () => run(setup)),
    );
    results[framework] = mapValues(contenders, (setup, name) => ({ ...setup, ...figures[name] }));
  }
  return results;
}

const rowsOf = (results, cells) =>
  Object.entries(results).flatMap(([framework, all]) =>
    Object.values(all).map((one) => [framework, one.label, ...cells(one, all)]),
  );

export async function throughput({ rounds, files }) {
  const results = await compare(rounds, (setup) => measure({ ...setup, count: 300_000 }));
  files['benchmarks.svg'] = barChart(
    'Events a second, from the log call to the receiver',
    mapValues(results, Object.values),
  );
  const targets = Object.entries(results).flatMap(([framework, all]) =>
    ['uldp', 'syslog'].map((protocol) => {
      const [ofPeer, ofCeiling] = [all.peer, all.ceiling].map(({ rate }) => all[protocol].rate / rate);
      const { target } = FRAMEWORKS[framework];
      return [
        framework,
        protocol,
        ofPeer.toFixed(1),
        `${target}: ${verdict(ofPeer >= target)}`,
        ofCeiling.toFixed(2),
        `${CEILING_GOAL}: ${verdict(ofCeiling >= CEILING_GOAL)}`,
      ];
    }),
  );
  return [
    table(
      ['framework', 'contender', 'events a second', 'CPU µs an event', 'peak MB'],
      rowsOf(results, ({ rate, cpuUs, peakMb }) => [thousands(rate), cpuUs.toFixed(1), whole(peakMb)]),
    ),
    table(['framework', 'protocol', 'times the peer', 'target', 'share of the ceiling', 'goal'], targets),
  ].join('\n\n');
}

export async function loads({ rounds }) {
  const run = (load) =>
    compare(
      Math.min(rounds, 3),
      (setup) => measure({ ...setup, load, count: 50_000 }),
      (name) => !['syslog', 'stream'].includes(name),
    );
  const [large, errors] = [await run('large'), await run('errors')];
  const cells = ({ rate, cpuUs, peakMb }) => [thousands(rate), cpuUs.toFixed(1), whole(peakMb)];
  const errorRows = rowsOf(errors, cells);
  return table(
    [
      'framework',
      'contender',
      '1 kB: events a second',
      'CPU µs',
      'peak MB',
      'errors: events a second',
      'CPU µs',
      'peak MB',
    ],
    rowsOf(large, cells).map((row, index) => [...row, ...errorRows[index].slice(2)]),
  );
}

export async function delay({ rounds }) {
  const steady = (setup) =>
    withPair(
      setup,
      async (sender, arrival) =>
        (await Promise.all([sender.ask({ command: 'steady', count: STEADY_EVENTS }), arrival(STEADY_EVENTS)]))[0],
    );
  const results = await compare(Math.min(rounds, 3), steady, (name) => name !== 'syslog');
  return table(
    ['framework', 'contender', 'delay in ms, 99th percentile', 'added to the ceiling', 'event loop busy'],
    rowsOf(results, ({ delayMs, busy }, { ceiling }) => [
      delayMs.toFixed(2),
      (delayMs - ceiling.delayMs).toFixed(2),
      `${Math.round(busy * 100)}%`,
    ]),
  );
}
