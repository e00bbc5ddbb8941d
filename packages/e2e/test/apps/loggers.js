// Each framework, set up as its users would, behind one small interface for the tests.

export const FRAMEWORKS = ['winston', 'pino', 'pino-stream', 'log4js'];

/** Gives `{ logger, log(level, message, fields), flush(), stats(), end() }`. pino's target has no `stats`. */
export function openLogger(framework, options) {
  return { winston: openWinston, pino: openPinoTarget, 'pino-stream': openPinoStream, log4js: openLog4js }[framework](
    options,
  );
}

async function openWinston(options) {
  const { default: winston } = await import('winston');
  const { LogferryTransport } = await import('@logferry/winston');
  const transport = new LogferryTransport(options);
  const logger = winston.createLogger({ level: 'silly', transports: [transport] });
  return {
    logger,
    log: (level, message, fields) => (fields ? logger.log(level, message, fields) : logger.log(level, message)),
    flush: () => transport.flush(),
    stats: () => transport.stats(),
    end: () => new Promise((resolve) => logger.on('finish', resolve).end()),
  };
}

async function openPinoTarget(options) {
  const { default: pino } = await import('pino');
  const transport = pino.transport({ target: '@logferry/pino', options });
  return { ...pinoCalls(pino({ level: 'trace' }, transport)), end: async () => transport.end() };
}

async function openPinoStream(options) {
  const { default: pino } = await import('pino');
  const { createStream } = await import('@logferry/pino');
  const stream = createStream(options);
  const end = () => new Promise((resolve) => stream.end(resolve));
  return { ...pinoCalls(pino({ level: 'trace' }, stream)), stats: () => stream.stats(), end };
}

function pinoCalls(logger) {
  return {
    logger,
    log: (level, message, fields) => (fields ? logger[level](fields, message) : logger[level](message)),
    flush: () => new Promise((resolve, reject) => logger.flush((error) => (error ? reject(error) : resolve()))),
  };
}

async function openLog4js(options) {
  const { default: log4js } = await import('log4js');
  const { flush, stats } = await import('@logferry/log4js');
  log4js.configure({
    appenders: { ferry: { type: '@logferry/log4js', ...options } },
    categories: { default: { appenders: ['ferry'], level: 'trace' } },
  });
  const logger = log4js.getLogger();
  return {
    logger,
    log(level, message, fields) {
      for (const [name, value] of Object.entries(fields ?? {})) logger.addContext(name, value);
      logger[level](message);
      if (fields) logger.clearContext();
    },
    flush,
    stats,
    end: () => new Promise((resolve) => log4js.shutdown(resolve)),
  };
}
