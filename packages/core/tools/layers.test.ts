import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';

const PACKAGES = fileURLToPath(new URL('../..', import.meta.url));
const LAYERS = { event: 0, options: 0, lmi: 1, format: 1, wire: 1, net: 2, delivery: 3, appenders: 4 };

/** Each import in a package's source, as [file, what it imports]. A relative one is given from `src`. */
function importsOf(name) {
  const source = join(PACKAGES, name, 'src');
  const files = readdirSync(source, { recursive: true }).filter((file) => /(?<!\.test)\.ts$/.test(file));
  return files.flatMap((file) =>
    Array.from(readFileSync(join(source, file), 'utf8').matchAll(/ from '([^']+)';/g), ([, target]) => [
      file,
      target.startsWith('.') ? relative(source, join(source, dirname(file), target)) : target,
    ]),
  );
}

const folderOf = (path) => path.split(sep)[0];

test('no folder of the core imports from a later layer', () => {
  const imports = importsOf('core').filter(([file, target]) => file.includes(sep) && target.endsWith('.js'));
  expect(imports.length).toBeGreaterThan(100);
  expect(imports.filter(([file, target]) => !(LAYERS[folderOf(target)] <= LAYERS[folderOf(file)]))).toEqual([]);
});

test('the core knows no logging framework, and wire has no sockets, files or timers', () => {
  const forbidden = ([file, target]) =>
    /^(winston|pino|log4js)/.test(target) || (folderOf(file) === 'wire' && /^node:(tls|dgram|fs|timers)/.test(target));
  expect(importsOf('core').filter(forbidden)).toEqual([]);
});

test.each(['winston', 'pino', 'log4js'])('the %s transport touches no network and no other transport', (name) => {
  expect(
    importsOf(name).filter(([, target]) => /^node:(net|tls|dgram|fs|zlib)|^@logferry\/(?!core)|^\.\./.test(target)),
  ).toEqual([]);
});
