import { appendFileSync, copyFileSync, existsSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, it, vi } from 'vitest';
import { freePort, numbersIn, range, startCollector } from './support/collector.js';
import { logLines, startCommand, tempFile } from './support/command.js';

const PATIENTLY = { timeout: 50_000 };

it('follows both kinds of rotation and a half-written line, and resumes after Ctrl-C with no repeat', async () => {
  const { target, received, messages } = await startCollector({ protocol: 'uldp' });
  const path = tempFile('app.log', `${logLines(10)}2024-03-15T14:05:09Z INFO eve`);
  const start = () => startCommand(['tail', target, path], { XDG_STATE_HOME: dirname(path) });
  const first = start();
  await received(10);
  appendFileSync(path, 'nt 10\n');
  renameSync(path, `${path}.1`);
  writeFileSync(path, logLines(9, 11));
  await received(20);
  renameSync(`${path}.1`, `${path}.2`);
  copyFileSync(path, `${path}.1`);
  writeFileSync(path, logLines(10, 20));
  await received(30);
  first.child.kill('SIGINT');
  expect(await first.ended).toMatchObject({ code: 0, stdout: expect.stringContaining('30 records, 30 acknowledged') });

  appendFileSync(path, logLines(5, 30));
  start();
  await received(35);
  expect(numbersIn(messages())).toEqual(range(35));
});

it('loses nothing to kill -9 with records unacknowledged, and a rotation before the restart', async () => {
  const stuck = await startCollector({
    protocol: 'relp',
    onEvent: ({ message }) => (message.endsWith('event 100') ? new Promise(() => {}) : undefined),
  });
  const path = tempFile('app.log', logLines(100));
  const checkpoint = `${dirname(path)}/state.json`;
  const offset = () => existsSync(checkpoint) && JSON.parse(readFileSync(checkpoint, 'utf8')).files[path].offset;
  const first = startCommand(['tail', stuck.target, { checkpoint }, path]);
  await vi.waitUntil(() => offset() === statSync(path).size, PATIENTLY);
  appendFileSync(path, logLines(100, 100));
  await stuck.received(101);
  first.child.kill('SIGKILL');
  await first.ended;
  renameSync(path, `${path}.1`);
  writeFileSync(path, logLines(100, 200));

  const { target, received, messages } = await startCollector({ protocol: 'relp' });
  startCommand(['tail', target, { checkpoint }, path]);
  await received(200);
  expect(numbersIn(messages())).toEqual(range(300).slice(100));
});

it('outlasts an outage that send gives up on, with a full backlog', async () => {
  const port = await freePort();
  const flags = { protocol: 'uldp', host: '127.0.0.1', port, soTimeout: 500, reconnectionDelay: 100, closeTimeout: 50 };
  const path = tempFile('app.log', logLines(20_000));
  const tail = startCommand(['tail', flags, { maxBacklogSize: '1kb', checkpoint: `${path}.state` }, path]);
  await tail.printed(/ECONNREFUSED/);
  expect(await startCommand(['send', flags, path]).ended).toMatchObject({ code: 1 });

  const { until, events, messages } = await startCollector({ protocol: 'uldp', port });
  await until(() => events.at(-1)?.message.endsWith('event 19999'));
  expect([...new Set(numbersIn(messages()))]).toEqual(range(20_000));
});

it('refuses a damaged checkpoint', async () => {
  const flags = { host: '127.0.0.1', port: await freePort(), checkpoint: tempFile('state.json', '{') };
  expect(await startCommand(['tail', flags, 'app.log']).ended).toMatchObject({ code: 3 });
});
