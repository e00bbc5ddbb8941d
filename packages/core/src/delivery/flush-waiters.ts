/** A queue through which records pass in order. */
export interface Stage {
  /** How many records have ever joined. Less `count`, how many have left. */
  readonly entered: number;
  readonly count: number;
}

interface Waiter {
  /** The stage that it waits at, and those still to come. */
  readonly stages: Stage[];
  /** The wait at this stage is over once so many records have left it. */
  position: number;
  readonly done: (delivered: boolean) => void;
}

/** Follows the last record of each flush from stage to stage: through memory, the spool and the window. */
export class FlushWaiters {
  readonly #waiters = new Set<Waiter>();

  constructor(private readonly stages: readonly [Stage, ...Stage[]]) {}

  get any(): boolean {
    return this.#waiters.size > 0;
  }

  add(done: (delivered: boolean) => void): () => void {
    const waiter = { stages: [...this.stages], position: this.stages[0].entered, done };
    this.#waiters.add(waiter);
    return () => this.#waiters.delete(waiter);
  }

  /** So many records will leave the stage out of their turn, or just have. */
  postpone(stage: Stage, count: number): void {
    for (const waiter of this.#waiters) if (waiter.stages[0] === stage) waiter.position += count;
  }

  review(): void {
    for (const waiter of this.#waiters) {
      const { stages } = waiter;
      while (stages[0] && hasPassed(stages[0], waiter.position)) {
        stages.shift();
        waiter.position = stages[0]?.entered ?? 0;
      }
      if (stages.length === 0) this.#finish(waiter, true);
    }
  }

  failAll(): void {
    for (const waiter of this.#waiters) this.#finish(waiter, false);
  }

  #finish(waiter: Waiter, delivered: boolean): void {
    this.#waiters.delete(waiter);
    waiter.done(delivered);
  }
}

function hasPassed({ entered, count }: Stage, position: number): boolean {
  return count === 0 || entered - count >= position;
}
