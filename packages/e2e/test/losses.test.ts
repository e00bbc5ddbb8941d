import { connect } from 'node:net';
import { describe, expect, test } from 'vitest';
import { numbersIn, range, startCollector, startServer } from './support/collector.js';
import { eventually, openAppender, outage } from './support/spool.js';

const iso = (n) => new Date(n * 1000).toISOString();
const lossNotices = (collector) => collector.messages().filter((message) => message.includes(' lost between '));

describe.each([
  ['backlog', { spoolDirectory: undefined, maxBacklogSize: '20kb' }],
  ['spool', { maxSpoolSize: '20kb' }],
])('a full %s', (_, limits) => {
  test.each(['drop-newest', 'drop-oldest'])('with %s tells the collector once what it lost', async (whenFull) => {
    const options = await outage({ ...limits, whenFull });
    const appender = openAppender(options);
    appender.log(1000, 3000);
    await appender.warned('LOGFERRY_DROPPED');
    await eventually(() => appender.stats().pending < 400);
    const collector = await startCollector({ protocol: 'uldp', port: options.port });
    await collector.until(() => lossNotices(collector).length > 0);
    await appender.close();
    const { delivered, dropped } = appender.stats();
    const [from, to] = whenFull === 'drop-newest' ? [1000 + delivered, 2999] : [1000, 999 + dropped];
    expect(delivered + dropped).toBe(2000);
    expect(numbersIn(collector.messages())).toEqual(range(3000).filter((n) => n >= 1000 && (n < from || n > to)));
    expect(lossNotices(collector)).toEqual([`logferry: ${dropped} events lost between ${iso(from)} and ${iso(to)}`]);
  });
});

/** Passes traffic on, and hangs up when `isFatal` says so about a chunk. That also loses the answers on their way. */
function startGate(collector, isFatal) {
  return startServer((client) => {
    const upstream = connect(collector.port, '127.0.0.1').on('error', () => {});
    upstream.pipe(client);
    client.on('close', () => upstream.destroy());
    client.on('data', (chunk) => (isFatal(chunk) ? client.destroy() : upstream.write(chunk)));
  });
}

describe.each(['uldp', 'relp'])('over %s', (protocol) => {
  const quick = { protocol, host: '127.0.0.1', reconnectionDelay: 100 };

  async function expectSetAside(appender, collector, poison, count) {
    appender.log(0, count, ' ');
    await appender.flush({ timeout: 50_000 });
    await appender.close();
    expect([...new Set(numbersIn(collector.messages()))]).toEqual(range(count).filter((n) => n !== poison));
    expect(appender.stats()).toMatchObject({ delivered: count - 1, dropped: 1, pending: 0 });
    expect((await appender.warned('LOGFERRY_SET_ASIDE')).message).toContain(iso(poison));
    expect(lossNotices(collector)).toEqual([`logferry: 1 event lost between ${iso(poison)} and ${iso(poison)}`]);
  }

  test.each([
    [0, 1],
    [1500, 3000],
  ])('event %i of %i, which the receiver fails on, is set aside and the rest flow', async (poison, count) => {
    const onEvent = ({ message }) => {
      if (message.trim() === `event ${poison}`) throw new Error('poison');
    };
    const collector = await startCollector({ protocol, onEvent });
    await expectSetAside(openAppender(await outage({ ...quick, port: collector.port })), collector, poison, count);
  });

  test('so is one in mid-window that costs the acknowledgements before it too', async () => {
    const collector = await startCollector({ protocol });
    const { port } = await startGate(collector, (chunk) => chunk.includes('event 1234 '));
    await expectSetAside(openAppender({ ...quick, port }), collector, 1234, 3000);
  });

  test.each([1, 500])(
    'a receiver that shakes hands and closes on everything has none of %i set aside',
    async (count) => {
      const collector = await startCollector({ protocol });
      let cuts = 0;
      const { port } = await startGate(collector, (chunk) => chunk.includes('<1') && ++cuts <= 16);
      const appender = openAppender({ ...quick, port });
      appender.log(0, count);
      await appender.flush({ timeout: 50_000 });
      expect(cuts).toBeGreaterThan(16);
      expect(numbersIn(collector.messages())).toEqual(range(count));
      expect(appender.stats().dropped).toBe(0);
    },
  );
});
