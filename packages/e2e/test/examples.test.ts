import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { startNode } from './support/child.js';
import { tempDirectory } from './support/collector.js';
import { lacks } from './support/tools.js';

const EXAMPLES = fileURLToPath(new URL('../../../examples', import.meta.url));
const NAMES = readdirSync(EXAMPLES).filter((name) => existsSync(join(EXAMPLES, name, 'main.js')));

/** What shows that an example worked, where it does not check that itself. */
const SHOWS = {
  winston: /shop-api .*order placed.*card expired.*delivered: 2/s,
  pino: /shop-api .*order placed.*payment failed/s,
  log4js: /INFO {2}orders - order 17 placed.*delivered: 2/s,
  'uldp-sender': /emea 192\.0\.2\.10 2026-01-05T08:00:00.000Z link down/,
  serverless: /collector: .*"orderId":1.*\nhandler/,
  prometheus: /^logferry_delivered_total 100$/m,
  testing: /pass 1/,
};

test.for(NAMES)('the example %s runs', async (name, { skip }) => {
  skip(name === 'mutual-tls' && lacks('the TLS example', 'openssl'));
  const { code, stdout, stderr } = await startNode([join(EXAMPLES, name, 'main.js')], {
    env: { ...process.env, FORCE_COLOR: '0' },
  }).ended;
  expect(code, stderr).toBe(0);
  expect(stdout).toMatch(SHOWS[name] ?? /\S/);
});

test('every example is listed', () => {
  const list = readFileSync(join(EXAMPLES, 'README.md'), 'utf8');
  expect(NAMES.filter((name) => !list.includes(`(${name}/main.js)`))).toEqual([]);
});

test("the demo carries a file's lines through each framework, and loses none", async () => {
  const file = join(tempDirectory(), 'saved by windows.log');
  writeFileSync(file, `\ufeff${'100%d "sure" \\n grüße\r\n\r\n'.repeat(300)}`, 'utf16le');
  const { code, stdout } = await startNode([join(EXAMPLES, 'demo/run.js'), file]).ended;
  expect(stdout).toMatch(/winston +300 +300 +0 +\d+\npino +300 +300 +0 +\d+\nlog4js +300 +300 +0 +\d+\n$/);
  expect(code).toBe(0);
});
