// service.js is an HTTP service that gives each request an id and mails its errors. Three requests run side by side and
// one fails: with bufferKey, the mail holds that request's lines alone, its debug line too.
import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { SMTPServer } from 'smtp-server';

const mails = [];
const smtp = new SMTPServer({
  disabledCommands: ['AUTH', 'STARTTLS'],
  disableReverseLookup: true,
  async onData(stream, _session, done) {
    // Quoted-printable breaks long lines.
    mails.push((await text(stream)).replaceAll('=\r\n', ''));
    done();
  },
});
await once(smtp.listen(0, '127.0.0.1'), 'listening');

const env = { ...process.env, SMTP_PORT: smtp.server.address().port };
const service = fork(new URL('service.js', import.meta.url), { env });
const [port] = await once(service, 'message');
await Promise.all(
  ['/tea', '/cake', '/coffee'].map(async (path) => {
    const { status } = await fetch(`http://127.0.0.1:${port}${path}`);
    console.log(`GET ${path}: ${status}`);
  }),
);
service.disconnect();
await once(service, 'exit');
smtp.close();

console.log(`\n${mails.join('\n')}`);
assert.equal(mails.length, 1);
assert.match(mails[0], /looking up the price of \/cake.*RangeError/s);
assert.doesNotMatch(mails[0], /GET \/(tea|coffee)/);
