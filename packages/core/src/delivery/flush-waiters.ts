/** A queue through which records pass in order. */
interface Stage {
  readonly entered: number;
  readonly count: number;
}

interface Waiter {
  stage: Stage;
  /** The wait at this stage is over once so many records have left it. */
  position: number;
  readonly done: (delivered: boolean) => void;
}

/** Follows the last record of each flush through the backlog and then through the window. */
export class FlushWaiters {
  readonly #waiters = new Set<Waiter>();

  constructor(
    private readonly backlog: Stage,
    private readonly window: Stage,
  ) {}

  get any(): boolean {
    return this.#waiters.size > 0;
  }

  add(done: (delivered: boolean) => void): () => void {
    const waiter = { stage: this.backlog, position: this.backlog.entered, done };
    this.#waiters.add(waiter);
    return () => this.#waiters.delete(waiter);
  }

  /** Records have joined the backlog at its front. */
  postpone(count: number): void {
    for (const waiter of this.#waiters) if (waiter.stage === this.backlog) waiter.position += count;
  }

  review(): void {
    for (const waiter of this.#waiters) {
      if (waiter.stage === this.backlog && passed(waiter))
        Object.assign(waiter, { stage: this.window, position: this.window.entered });
      if (waiter.stage === this.window && passed(waiter)) this.#finish(waiter, true);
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

function passed({ stage, position }: Waiter): boolean {
  return stage.entered - stage.count >= position;
}
