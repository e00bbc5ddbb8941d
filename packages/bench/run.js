// `npm run bench` measures everything, and rewrites the tables and the chart of docs/benchmarks.md.
// `npm run bench -- throughput faults --rounds 1` only prints those sections.
import { readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, totalmem, type } from 'node:os';
import { parseArgs } from 'node:util';
import { features, scale } from './sections/core.js';
import { faults } from './sections/faults.js';
import { delay, loads, throughput } from './sections/frameworks.js';

const machine = ({ rounds }) =>
  `${cpus()[0].model.trim()}, ${availableParallelism()} cores, ${Math.round(totalmem() / 2 ** 30)} GB, ${type()}, Node ${process.versions.node}; ${rounds} rounds.`;

const SECTIONS = { machine, throughput, loads, delay, features, scale, faults };
const inDocs = (name) => new URL(`../../docs/${name}`, import.meta.url);

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { rounds: { type: 'string', default: '5' } },
});
const context = { rounds: Number(values.rounds), files: {} };
if (!(context.rounds >= 1) || positionals.some((name) => !Object.hasOwn(SECTIONS, name))) {
  console.error(`usage: npm run bench -- [--rounds N] [${Object.keys(SECTIONS).join('] [')}]`);
  process.exit(2);
}

const results = {};
for (const name of positionals.length > 0 ? positionals : Object.keys(SECTIONS)) {
  results[name] = await SECTIONS[name](context);
  console.log(`\n${name}\n\n${results[name]}`);
}

if (positionals.length === 0) {
  const page = readFileSync(inDocs('benchmarks.md'), 'utf8');
  context.files['benchmarks.md'] = page.replace(
    /<!-- (\w+) -->.*?<!-- end -->/gs,
    (_, name) => `<!-- ${name} -->\n${results[name]}\n<!-- end -->`,
  );
  for (const [name, content] of Object.entries(context.files)) writeFileSync(inDocs(name), content);
}
