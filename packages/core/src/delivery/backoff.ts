const FIRST_DELAY_MS = 100;

/** Doubling delays, each shortened by up to half at random so that a fleet does not return all at once. */
export class Backoff {
  #attempts = 0;

  constructor(
    private readonly ceilingMs: number,
    private readonly firstMs = FIRST_DELAY_MS,
  ) {}

  next(): number {
    return Math.min(this.ceilingMs, this.firstMs * 2 ** this.#attempts++) * (1 - Math.random() / 2);
  }

  reset(): void {
    this.#attempts = 0;
  }
}
