export const AWKWARD_MESSAGE = `😀 \0 one\ntwo ${'é'.repeat(40_000)}`;

const FIELDS = `{ user: 'Zoë 😀', cart: { items: 2 }, ndc: ['web', 'checkout'] }`;

/** The way that docs/socket.md gives for pino's target, which cannot see the stack. */
const MIXIN = `() => ({ caller: new Error().stack.split('\\n').slice(2).find((frame) => !frame.includes('node_modules')) })`;

/** For `startApp`: the function `pay` logs an error with a cause and fields, through the logger `shop.pay`. */
export function logAwkwardEvent(framework) {
  const pinoCall = `logger.error({ ...${FIELDS}, name: 'shop.pay', err: error }, message)`;
  const [setUp, call] = {
    winston: ['', `logger.log({ level: 'error', message, ...${FIELDS}, logger: 'shop.pay', error })`],
    pino: [`logger[(await import('pino')).default.symbols.mixinSym] = ${MIXIN}`, pinoCall],
    'pino-stream': ['', pinoCall],
    log4js: [
      `const named = (await import('log4js')).default.getLogger('shop.pay');
       for (const field of Object.entries(${FIELDS})) named.addContext(...field)`,
      'named.error(message, error)',
    ],
  }[framework];
  return `
    ${setUp};
    function pay(message) {
      const error = new TypeError('declined', { cause: new Error('no route') });
      ${call};
    }
    pay(${JSON.stringify(AWKWARD_MESSAGE)});`;
}
