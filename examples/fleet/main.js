// Six processes feed two rsyslog relays over RELP. One relay is killed on the way, and no event is lost.
// relay-kafka.conf shows how such a relay passes its events on to Kafka.
import { fork, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const RSYSLOGD = '/usr/sbin/rsyslogd';
const SERVICES = 6;
const EVENTS_EACH = 1000;

const beside = (name) => fileURLToPath(new URL(name, import.meta.url));
const ARGUMENTS = ['-n', '-i', 'NONE', '-f', beside('relay.conf')];

if (!existsSync(RSYSLOGD)) {
  console.log(`This example needs ${RSYSLOGD}, which is absent. On Debian: apt install rsyslog rsyslog-relp`);
  process.exit(0);
}
const check = spawnSync(RSYSLOGD, [...ARGUMENTS, '-N1'], { env: { RELAY_PORT: 2514, RELAY_FILE: '/dev/null' } });
if (/could not load module.*imrelp/.test(check.stderr)) {
  console.log("This example needs rsyslog's module imrelp, which is absent. On Debian: apt install rsyslog-relp");
  process.exit(0);
}

const directory = mkdtempSync(join(tmpdir(), 'logferry-fleet-'));
process.on('exit', () => rmSync(directory, { recursive: true }));
const relays = [await startRelay('a'), await startRelay('b')];
const hosts = relays.map(({ port }) => `127.0.0.1:${port}`).join(',');

const services = Array.from({ length: SERVICES }, (_, index) =>
  fork(beside('service.js'), [`shop-${index}`, hosts, EVENTS_EACH]),
);
const ended = Promise.all(services.map((service) => once(service, 'exit')));
await Promise.race([ended, ...services.map((service) => once(service, 'message'))]);
console.log('killing relay a');
relays[0].child.kill('SIGKILL');
await ended;
relays[1].child.kill();

const [a, b] = relays.map(({ file }) => readFileSync(file, 'utf8').split('\n').slice(0, -1));
const distinct = new Set([...a, ...b]).size;
const lost = SERVICES * EVENTS_EACH - distinct;
console.log(`relay a took ${a.length}, relay b ${b.length}: ${lost} lost, ${a.length + b.length - distinct} repeated`);
process.exitCode = lost === 0 ? 0 : 1;

/** It need not be listening yet when the services start: they keep their events and try again. */
async function startRelay(name) {
  const placeholder = createServer().listen(0, '127.0.0.1');
  await once(placeholder, 'listening');
  const { port } = placeholder.address();
  await once(placeholder.close(), 'close');
  const file = join(directory, `${name}.log`);
  writeFileSync(file, '');
  const child = spawn(RSYSLOGD, ARGUMENTS, { env: { RELAY_PORT: port, RELAY_FILE: file }, stdio: 'inherit' });
  process.on('exit', () => child.kill());
  return { child, port, file };
}
