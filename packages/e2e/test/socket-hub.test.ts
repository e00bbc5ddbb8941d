import { once } from 'node:events';
import { connect } from 'node:net';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { openAppender } from './support/appender.js';
import { makeAuthority, makeCertificate } from './support/certificates.js';
import { FRAMEWORKS, startApp } from './support/child.js';
import { freePort, numbersIn, range, startCollector, startServer } from './support/collector.js';

const eventually = (attempt) => vi.waitFor(attempt, { timeout: 50_000, interval: 20 });
const join = (port, options) => eventually(() => startCollector({ protocol: 'socket-hub', port, ...options }));

async function startHub(options) {
  const port = options?.port ?? (await freePort());
  const hub = openAppender({ protocol: 'socket-hub', port, ...options });
  const welcomed = async (joining) => (await Promise.all([joining, once(hub, 'connect')]))[0];
  const dial = async () => {
    const socket = connect(port, '127.0.0.1');
    onTestFinished(() => void socket.destroy());
    await once(socket, 'connect');
    return socket.on('error', () => {});
  };
  return Object.assign(hub, {
    port,
    join: (clientOptions) => welcomed(join(port, clientOptions)),
    joinAndNeverRead: () => welcomed(eventually(dial)),
    log(numbers, padding = 0) {
      for (const n of numbers) hub.append({ message: `event ${n} ${'x'.repeat(padding)}` });
    },
  });
}

describe.each(FRAMEWORKS)('the hub of %s', (framework) => {
  test.each([
    ['process.exit()', 'process.exit(0)'],
    ['the end of the script', ''],
  ])('gives two clients every event in order, and drains at %s', async (_, ending) => {
    const port = await freePort();
    const app = startApp(
      framework,
      { protocol: 'socket-hub', port, bufferSize: 1, closeTimeout: 8000 },
      `log('info', 'event 0');
       for await (const _ of process.stdin);
       for (let i = 1; i < 300; i++) log('info', 'event ' + i);
       ${ending}`,
    );
    const clients = [await join(port), await join(port)];
    for (const client of clients) await client.received(1);
    app.child.stdin.end();
    expect(await app.ended).toMatchObject({ code: 0, stderr: '' });
    for (const client of clients) {
      await client.received(300);
      expect(numbersIn(client.messages())).toEqual(range(300));
    }
  });
});

test('with no client an event is neither read nor counted, and a client sees only what follows', async () => {
  const hub = await startHub();
  const toJSON = vi.fn();
  hub.append({ message: 'event 0', fields: { costly: { toJSON } } });
  const client = await hub.join();
  hub.log([1]);
  await hub.flush();
  await client.received(1);
  expect(toJSON).not.toHaveBeenCalled();
  expect(numbersIn(client.messages())).toEqual([1]);
  expect(hub.stats()).toMatchObject({ accepted: 1, delivered: 1, pending: 0, dropped: 0, connected: true });
});

test('each new client first gets the last bufferSize events', async () => {
  const hub = await startHub({ bufferSize: 3 });
  hub.log(range(10));
  await hub.flush();
  expect(hub.stats()).toMatchObject({ accepted: 0, pending: 0 });
  const first = await hub.join();
  hub.log([10]);
  await first.received(4);
  const second = await hub.join();
  await second.received(3);
  expect(numbersIn(first.messages())).toEqual([7, 8, 9, 10]);
  expect(numbersIn(second.messages())).toEqual([8, 9, 10]);
});

describe('a client that does not read', () => {
  /** More than the system's socket buffers hold. */
  const flood = (hub) => hub.log(range(200), 100_000);

  test('is cut off past maxBacklogSize, while another gets everything', async () => {
    const hub = await startHub({ maxBacklogSize: '1mb' });
    await hub.joinAndNeverRead();
    const reader = await hub.join();
    for (const n of range(200)) {
      hub.log([n], 100_000);
      await reader.received(n + 1);
    }
    await hub.warned(/cut off the slow client .* maxBacklogSize .* It missed \d+ events/);
    await hub.flush();
    expect(numbersIn(reader.messages())).toEqual(range(200));
    expect(hub.stats()).toMatchObject({ delivered: 200, dropped: 0 });
  });

  test('is cut off after soTimeout, and what nobody got counts as dropped', async () => {
    const hub = await startHub({ soTimeout: 300 });
    await hub.joinAndNeverRead();
    flood(hub);
    await hub.warned(/cut off the slow client .* soTimeout/);
    await hub.warned(/LOGFERRY_DROPPED/);
    await hub.flush();
    expect(hub.stats()).toMatchObject({ pending: 0, connected: false });
    expect(hub.stats().dropped).toBeGreaterThan(0);
  });

  test('does not hold up the close, which says what it missed', async () => {
    const hub = await startHub({ closeTimeout: 600_000, soTimeout: 600_000 });
    await hub.joinAndNeverRead();
    const reader = await hub.join();
    flood(hub);
    await reader.received(200);
    await hub.close();
    await hub.warned(/cut off the slow client .* the hub is closing/);
  });

  test('and is the only one makes the close reject, with one report of the loss', async () => {
    const hub = await startHub({ closeTimeout: 300 });
    await hub.joinAndNeverRead();
    flood(hub);
    await expect(hub.close()).rejects.toThrow(/not delivered/);
    await hub.warned(/LOGFERRY_NOT_DELIVERED/);
    expect(hub.warnings).toHaveLength(1);
  });
});

test('a port in use is one clear warning, and is retried', async () => {
  const port = await freePort();
  const squatter = await startServer(() => {}, port);
  const hub = await startHub({ port, reconnectionDelay: 50 });
  await hub.warned(/cannot listen on 127.0.0.1:\d+: the port is in use .* keep trying/);
  await squatter.close();
  const client = await hub.join();
  hub.log([0]);
  await client.received(1);
  expect(hub.warnings).toHaveLength(1);
});

describe('over TLS', () => {
  const { ca, server, client } = makeAuthority();
  const stranger = makeCertificate('stranger');
  const identity = ({ cert, key }) => ({ useTls: true, cert, key });

  test('with neither ca nor pins, a client needs no certificate', async () => {
    const hub = await startHub(identity(server));
    const viewer = await hub.join({ useTls: true, ca: ca.cert });
    hub.log([0]);
    await viewer.received(1);
    expect(numbersIn(viewer.messages())).toEqual([0]);
  });

  test.each([
    ['ca', { ca: ca.cert }],
    ['pins', { acceptedCertificateFingerprints: client.fingerprint }],
  ])('with %s, only a client with the right certificate gets events', async (_, trust) => {
    const hub = await startHub({ ...identity(server), ...trust, bufferSize: 1 });
    hub.log([0]);
    const oneTry = { ca: ca.cert, reconnectionDelay: 0 };
    const member = await hub.join({ ...identity(client), ...oneTry });
    const refused = [
      await join(hub.port, { useTls: true, ...oneTry }),
      await join(hub.port, { ...identity(stranger), ...oneTry }),
    ];
    for (const { until, warnings } of refused) await until(() => warnings.length > 0);
    await hub.warned(/showed no certificate/);
    await hub.warned(/refused the client's certificate/);
    await member.received(1);
    expect(refused.flatMap(({ events }) => events)).toEqual([]);
  });
});

describe('the receiver', () => {
  test('rejects if no hub is there', async () => {
    await expect(startCollector({ protocol: 'socket-hub', port: await freePort() })).rejects.toThrow(/nothing listens/);
  });

  test('rejoins a hub that restarts', async () => {
    const first = await startHub({ closeTimeout: 30_000 });
    const client = await first.join({ reconnectionDelay: 50 });
    first.log([0]);
    await first.close();
    (await startHub({ port: first.port, bufferSize: 1 })).log([1]);
    await client.received(2);
    expect(numbersIn(client.messages())).toEqual([0, 1]);
    expect(client.warnings.map(({ code }) => code)).toEqual(['LOGFERRY_CONNECTION_LOST']);
  });
});
