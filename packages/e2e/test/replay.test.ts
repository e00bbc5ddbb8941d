import { once } from 'node:events';
import { connect } from 'node:net';
import { Writable } from 'node:stream';
import { replayTo } from '@logferry/receiver';
import fc from 'fast-check';
import log4js from 'log4js';
import pino from 'pino';
import { describe, expect, test } from 'vitest';
import winston from 'winston';
import { startCollector } from './support/collector.js';

const TIME = '2020-02-03T04:05:06.789Z';
const CAUSE = { name: 'Error', message: 'no route', stack: 'Error: no route\n    at dial (net.js:2:2)' };
const ERROR = {
  name: 'TypeError',
  message: 'declined',
  stack: 'TypeError: declined\n    at pay (shop.js:1:1)',
  cause: CAUSE,
};

/** Each gives a logger that takes info and worse, and puts what it logs into `seen` in one common form. */
const LOGGERS = {
  winston(seen, options) {
    const write = (info, _, done) => {
      const { level, message, timestamp, logger, stack, ...fields } = JSON.parse(info[Symbol.for('message')]);
      seen.push({ level, message, time: timestamp, logger, stack, fields });
      done();
    };
    const { combine, splat, timestamp, json } = winston.format;
    const transports = [new winston.transports.Stream({ stream: new Writable({ objectMode: true, write }) })];
    return winston.createLogger({ format: combine(splat(), timestamp(), json()), transports, ...options });
  },
  pino(seen, options) {
    const write = (line) => {
      const { level, msg, time, name, err, ...fields } = JSON.parse(line);
      const when = new Date(time).toISOString();
      seen.push({
        level: pino.levels.labels[level],
        message: msg,
        time: when,
        logger: name,
        stack: err?.stack,
        fields,
      });
    };
    return pino({ base: null, ...options }, { write });
  },
  log4js(seen) {
    const configure = (_, layouts) => (event) => {
      const text = layouts.messagePassThroughLayout(event);
      const [message, stack] = event.error ? text.split(/ (?=TypeError)/) : [text];
      const { level, startTime, categoryName: logger, context: fields } = event;
      seen.push({ level: level.levelStr.toLowerCase(), message, time: startTime.toISOString(), logger, stack, fields });
    };
    return log4js.configure({
      appenders: { seen: { type: { configure } } },
      categories: { default: { appenders: ['seen'], level: 'info' } },
    });
  },
};

/** Sends objects, or lines of text, to a receiver that replays them. */
async function replay(target, objects) {
  const collector = await startCollector({ protocol: 'socket', onEvent: replayTo(target) });
  const lines = objects.map((object) => `${typeof object === 'string' ? object : JSON.stringify(object)}\n`);
  await once(connect(collector.port, '127.0.0.1').end(lines.join('')).resume(), 'close');
  expect(collector.warnings).toEqual([]);
}

describe.each(Object.keys(LOGGERS))('into %s', (name) => {
  const replayed = async (objects) => {
    const seen = [];
    await replay(LOGGERS[name](seen), objects);
    return seen;
  };

  test('an event keeps its time, level, logger, fields and stack', async () => {
    const event = {
      time: TIME,
      level: 'warn',
      logger: 'shop.pay',
      message: '100%s %%',
      fields: { cart: { items: 2 } },
    };
    expect(await replayed([{ ...event, error: ERROR, application: 'shop', source: 'web-1', ndc: 'web' }])).toEqual([
      {
        ...event,
        fields: { ...event.fields, application: 'shop', source: 'web-1', ndc: 'web' },
        stack: expect.stringMatching(/^TypeError: declined\n +at pay.*Error: no route\n +at dial/s),
      },
    ]);
  });

  test("a foreign level becomes the nearest, and the logger's threshold holds", async () => {
    const levels = [['emerg'], ['warning'], ['trace'], ['audit', 3], ['off', 4], ['silent', 6], ['constructor', 6]];
    const seen = await replayed(levels.map(([level, severity]) => ({ level, severity, message: 'x' })));
    const worst = name === 'winston' ? 'error' : 'fatal';
    expect(seen.map(({ level }) => level)).toEqual([worst, 'warn', 'error', 'warn', 'info', 'info']);
  });

  test('no field pollutes a prototype', async () => {
    const polluting =
      '{"__proto__":{"bad":1},"\\u005f_proto__":{"bad":1},"constructor":{"prototype":{"bad":1}},"ok":1}';
    const [{ fields }] = await replayed([`{"message":"x","__proto__":{"bad":1},"fields":{"a":${polluting}}}`]);
    expect(JSON.stringify(fields)).toBe('{"a":{"ok":1}}');
    expect([{}.bad, fields.bad, fields.a.bad]).toEqual([undefined, undefined, undefined]);
  });

  test('no field changes the level, time or message, hides the event or makes the logger throw', async () => {
    const names =
      'level time timestamp msg message name logger err stack splat exception rejection method headers socket';
    const key = fc.constantFrom(...names.split(' '), 'toJSON', ...Object.getOwnPropertyNames(Object.prototype));
    const value = fc.oneof(
      fc.constantFrom(true, null, 60, 'fatal', [1]),
      fc.dictionary(key, fc.constantFrom('x', null)),
    );
    const samples = fc.sample(fc.dictionary(key, value, { maxKeys: 12 }), { numRuns: 400, seed: 5 });
    samples.push({ method: 'GET', headers: {}, socket: {} });
    const event = { time: TIME, level: 'warn', logger: 'shop', message: '%s' };
    const seen = await replayed(samples.map((fields) => ({ ...event, fields })));
    expect(seen).toMatchObject(samples.map(() => event));
    expect(seen.filter(({ fields }) => 'fields' in fields)).toEqual([]);
  });

  test('parts of the wrong type, or of absurd size, are harmless', async () => {
    const parts = ['time', 'severity', 'logger', 'message', 'fields', 'error', 'location', 'application', 'pid'];
    const odd = fc.sample(fc.dictionary(fc.constantFrom(...parts), fc.jsonValue()), { numRuns: 200, seed: 5 });
    const deep = `{"fields":${'{"a":'.repeat(2000)}1${'}'.repeat(2000)}}`;
    const seen = await replayed([...odd, deep, { logger: 'a.'.repeat(50_000) }]);
    expect(seen.map(({ level }) => level)).toEqual(Array(202).fill('info'));
  });
});

test.each([
  [pino.stdTimeFunctions.epochTime, `"time":${Date.parse(TIME)}`],
  [pino.stdTimeFunctions.isoTime, `"time":"${TIME}"`],
  [pino.stdTimeFunctions.unixTime, `"time":${Math.floor(Date.parse(TIME) / 1000)}`],
])("a pino line has one time, in the logger's own manner (%#)", async (timestamp, stamp) => {
  const lines = [];
  const logger = pino({ timestamp, base: null, messageKey: 'text' }, { write: (line) => lines.push(line) });
  await replay(logger.child({ relay: 1 }), [{ time: TIME, message: 'x', fields: { text: 'y' } }]);
  expect(lines).toEqual([`{"level":30,${stamp},"relay":1,"_text":"y","text":"x"}\n`]);
});

test('fields that a local serializer chokes on arrive as text', async () => {
  const seen = [];
  const logger = LOGGERS.pino(seen, { serializers: { user: (user) => user.name.trim() } });
  await replay(logger, [{ message: 'x', fields: { user: 7 } }]);
  expect(seen).toMatchObject([{ message: 'x', fields: { fields: '{"user":7}' } }]);
});

test('anything but the three is refused at once', () => {
  expect(() => replayTo(log4js.getLogger())).toThrow(/the log4js module itself/);
});
