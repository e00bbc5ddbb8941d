import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

export const MARKER = Buffer.from('ev#');
export const SAMPLES = fileURLToPath(new URL('../../../../shared/samples/', import.meta.url));

/** Milliseconds on a clock that all processes share. */
export const now = () => Number(process.hrtime.bigint() / 1000n) / 1000;

const SENTENCE =
  'order accepted for the customer, payment authorised, stock reserved and the confirmation mail queued ';

/** Each gives a function that logs the event of that number. */
export const LOADS = {
  main: (logger) => (number) => logger.info(`ev#${number} ${SENTENCE}`, { orderId: number, region: 'eu-west' }),
  large(logger) {
    const text = SENTENCE.repeat(10);
    return (number) => logger.info(`ev#${number} ${text}`, { orderId: number, region: 'eu-west' });
  },
  errors(logger) {
    const error = new Error('payment failed');
    return (number) => logger.error(`ev#${number} cannot place the order`, error);
  },
  samples(logger) {
    const files = readdirSync(SAMPLES).filter((name) => name.endsWith('.log'));
    const lines = files.flatMap((name) =>
      readFileSync(SAMPLES + name, 'utf8')
        .trimEnd()
        .split(/\r*\n/),
    );
    return (number) => logger.info(lines[number % lines.length]);
  },
};
