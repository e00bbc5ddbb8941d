// Installs as a stranger would, in empty folders outside the checkout. Each use ends with events delivered.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startNode } from '../test/support/child.js';
import { numbersIn, range, startCollector, tempDirectory } from '../test/support/collector.js';
import { PUBLIC_PACKAGES, ROOT, samplesIn } from '../test/support/docs.js';

const WORK = mkdtempSync(join(tmpdir(), 'logferry-install-'));
const LOGGERS = ['winston@3.19.0', 'pino@10.4.0', 'log4js@6.9.1'];
const TYPES = ['typescript@6.0.3', '@types/node@20.19.43'];
const COUNT = 2000;
// `npm run` passes its own settings down, and they must not reach another project's install.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local_prefix)/.test(name)),
);

function run(cwd, command, ...args) {
  try {
    return execFileSync(command, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });
  } catch (error) {
    throw new Error(`${command} ${args.join(' ')}\n${error.stdout}${error.stderr}`);
  }
}

const tarball = (name) =>
  join(
    WORK,
    readdirSync(WORK).find((file) => file.startsWith(`logferry-${name}-`)),
  );

function install(name, ...packages) {
  const folder = join(WORK, name);
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "private": true }');
  run(folder, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', ...packages);
  return folder;
}

/** Each makes `logger`. `load(names, module)` is an import or a require. */
const SETUPS = {
  winston: (load, prefix) => `
    ${load('winston', 'winston')} ${load('{ LogferryTransport }', `${prefix}winston`)}
    const logger = winston.createLogger({ transports: [new LogferryTransport(options)] });`,
  'pino as a target': (load, prefix) => `
    ${load('pino', 'pino')}
    const logger = pino({ transport: { target: '${prefix}pino', options } });`,
  "pino's createStream": (load, prefix) => `
    ${load('pino', 'pino')} ${load('{ createStream }', `${prefix}pino`)}
    const logger = pino(createStream(options));`,
  'log4js by name': (load, prefix) => log4jsSetup(load, `'${prefix}log4js'`),
  'log4js by module': (load, prefix) => load('{ configure }', `${prefix}log4js`) + log4jsSetup(load, '{ configure }'),
};

function log4jsSetup(load, type) {
  return `${load('log4js', 'log4js')}
    log4js.configure({ disableClustering: true, appenders: { a: { type: ${type}, ...options } }, categories: { default: { appenders: ['a'], level: 'info' } } });
    const logger = log4js.getLogger();`;
}

const LOADS = {
  mjs: (names, module) => `import ${names} from '${module}';`,
  cjs: (names, module) => `const ${names} = require('${module}');`,
};

const OPTIONS = 'const options = JSON.parse(process.env.OPTIONS);';
const LOG_ALL = `for (let i = 0; i < ${COUNT}; i++) logger.info('event ' + i);`;

function write(folder, name, source) {
  writeFileSync(join(folder, name), source);
  return name;
}

const application = (folder, setup, extension, prefix) =>
  write(folder, `app.${extension}`, `${OPTIONS}${SETUPS[setup](LOADS[extension], prefix)}${LOG_ALL} process.exit(0);`);

/** Runs Node in the folder, and gives the numbers of the events that arrived. */
async function delivered(cwd, ...args) {
  const collector = await startCollector({ protocol: 'uldp' });
  const { code, stderr } = await startNode(args, { cwd, env: { ...env, OPTIONS: JSON.stringify(collector.target) } })
    .ended;
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  return numbersIn(collector.messages());
}

beforeAll(
  () =>
    void run(
      ROOT,
      'npx',
      '-y',
      'pnpm@10.34.10',
      ...PUBLIC_PACKAGES.flatMap((name) => ['--filter', `@logferry/${name}`]),
      'pack',
      '--pack-destination',
      WORK,
    ),
);
afterAll(() => rmSync(WORK, { recursive: true, force: true }));

describe.each([
  ['tarballs', '@logferry/', () => PUBLIC_PACKAGES.map(tarball)],
  ['git', 'logferry/', () => [`git+${pathToFileURL(ROOT.replace(/\/$/, ''))}`]],
])('from %s', (origin, prefix, sources) => {
  let folder = '';
  beforeAll(() => {
    folder = install(origin, ...sources(), ...LOGGERS, ...TYPES);
  });

  describe.each(Object.keys(LOADS))('in a .%s file', (extension) => {
    test.each(Object.keys(SETUPS))('%s delivers', async (setup) => {
      expect(await delivered(folder, application(folder, setup, extension, prefix))).toEqual(range(COUNT));
    });

    test.each(['winston', "pino's createStream", 'log4js by module'])(
      '%s delivers from one minified file, with no node_modules',
      async (setup) => {
        const alone = tempDirectory();
        const entry = join(folder, application(folder, setup, extension, prefix));
        buildSync({
          entryPoints: [entry],
          outfile: join(alone, 'bundle.cjs'),
          bundle: true,
          minify: true,
          platform: 'node',
        });
        expect(await delivered(alone, 'bundle.cjs')).toEqual(range(COUNT));
      },
    );
  });

  test('the command sends a file', async () => {
    const collector = await startCollector({ protocol: 'uldp' });
    const file = write(folder, 'old.log', '2026-01-05T08:00:00Z event 0\n2026-01-05T08:00:01Z event 1\n');
    const flags = Object.entries(collector.target).flatMap(([name, value]) => [`--${name}`, String(value)]);
    const { code } = await startNode(['node_modules/.bin/logferry', 'send', file, ...flags], { cwd: folder }).ended;
    expect({ code, events: numbersIn(collector.messages()) }).toEqual({ code: 0, events: [0, 1] });
  });

  test("strict TypeScript takes the README's samples as ESM and as CommonJS, and refuses a wrong option", () => {
    const wrong = `import { LogferryTransport } from 'logferry/winston';
      // @ts-expect-error
      new LogferryTransport({ protocol: 'udp', host: 'logs', useTls: true });`;
    const files = [...samplesIn('README.md'), wrong].flatMap((code, index) =>
      ['mts', 'cts'].map((extension) =>
        write(folder, `sample-${index}.${extension}`, code.replaceAll("'logferry/", `'${prefix}`)),
      ),
    );
    expect(run(folder, 'npx', 'tsc', '--strict', '--noEmit', '--module', 'nodenext', '--types', 'node', ...files)).toBe(
      '',
    );
  });

  test.each(['winston', 'pino as a target', 'log4js by name'])(
    '%s delivers from each worker of a cluster',
    async (setup) => {
      const source = `const cluster = require('node:cluster');
      if (cluster.isPrimary) { cluster.fork(); cluster.fork(); }
      else { ${OPTIONS}${SETUPS[setup](LOADS.cjs, prefix)}${LOG_ALL} cluster.worker.disconnect(); }`;
      const numbers = await delivered(folder, write(folder, 'cluster.cjs', source));
      expect(numbers.sort((a, b) => a - b)).toEqual(range(COUNT).flatMap((number) => [number, number]));
    },
  );

  test("a user's test run, which never closes its logger, ends by itself", async () => {
    const source = `import { test } from 'node:test'; ${OPTIONS}${SETUPS.winston(LOADS.mjs, prefix)} test('logs', () => { ${LOG_ALL} });`;
    expect(await delivered(folder, '--test', write(folder, 'own.test.mjs', source))).toEqual(range(COUNT));
  });
});

test.each([
  ['winston', 'winston@3.19.0', ['winston']],
  ['pino', 'pino@9.14.0', ['pino as a target', "pino's createStream"]],
  ['log4js', 'log4js@6.9.1', ['log4js by name']],
])('@logferry/%s alone, with %s, pulls in no other logger', async (name, logger, setups) => {
  const folder = install(name, tarball('core'), tarball(name), logger);
  expect(['winston', 'pino', 'log4js'].filter((other) => existsSync(join(folder, 'node_modules', other)))).toEqual([
    name,
  ]);
  for (const setup of setups)
    expect(await delivered(folder, application(folder, setup, 'cjs', '@logferry/'))).toEqual(range(COUNT));
});

describe('publint and attw are clean', () => {
  const check = (file) => {
    const tool = (name, ...args) => run(WORK, join(ROOT, 'packages/e2e/node_modules/.bin', name), ...args);
    expect(tool('publint', 'run', file, '--strict', '--level', 'warning')).toContain('All good');
    expect(tool('attw', file, '--no-color')).toContain('No problems found');
  };

  test.each(PUBLIC_PACKAGES)('for @logferry/%s, which has its README, licence and source maps', (name) => {
    check(tarball(name));
    expect(run(WORK, 'tar', 'tzf', tarball(name)).split('\n')).toEqual(
      expect.arrayContaining([
        'package/README.md',
        'package/LICENSE',
        'package/dist/index.js.map',
        'package/dist/index.cjs.map',
      ]),
    );
  });

  test('for logferry', () => {
    const installed = join(WORK, 'git/node_modules/logferry');
    const { version } = JSON.parse(readFileSync(join(installed, 'package.json'), 'utf8'));
    run(
      join(installed, '..'),
      'tar',
      'czf',
      join(WORK, `root-${version}.tgz`),
      '--transform',
      's,^logferry,package,',
      'logferry',
    );
    check(join(WORK, `root-${version}.tgz`));
  });
});
