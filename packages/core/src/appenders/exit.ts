// One set of listeners on the process serves every appender, so that they drain side by side.

export interface Drainable {
  readonly drainOnSignals: boolean;
  /** The event loop has run dry. */
  beforeExit(): void;
  /** Starts a drain, and returns a function that blocks until it is over. If `last`, nothing can be logged after it. */
  beginExit(last: boolean): () => void;
  /** Returns a promise only where the work needs the event loop. */
  beforeDeath(): Promise<void> | undefined;
}

const SIGNALS = ['SIGTERM', 'SIGINT'] as const;
/** Marks our signal listener for other copies of this module, such as the ESM build beside the CommonJS one. */
const OURS = Symbol.for('logferry.signal-listener');

const open = new Set<Drainable>();

/** Returns a function that undoes it. */
export function drainAtExit(drainable: Drainable): () => void {
  open.add(drainable);
  updateListeners();
  return () => {
    open.delete(drainable);
    updateListeners();
  };
}

function updateListeners(): void {
  listen('beforeExit', onBeforeExit, open.size > 0);
  listen('exit', onExit, open.size > 0);
  const wantsSignals = [...open].some(({ drainOnSignals }) => drainOnSignals);
  for (const signal of SIGNALS) listen(signal, onSignal, wantsSignals);
}

function listen(event: string, listener: (signal: NodeJS.Signals) => void, wanted: boolean): void {
  const emitter: NodeJS.EventEmitter = process;
  if (!wanted) emitter.off(event, listener);
  // Ahead of the application's signal listeners, since one added with `once` is gone by the time it has run.
  else if (!emitter.listeners(event).includes(listener))
    emitter[listener === onSignal ? 'prependListener' : 'on'](event, listener);
}

function onBeforeExit(): void {
  for (const drainable of open) drainable.beforeExit();
}

function onExit(): void {
  drainAll(process.listeners('exit').at(-1) === onExit);
}

function drainAll(last: boolean): void {
  for (const wait of Array.from(open, (drainable) => drainable.beginExit(last))) wait();
}

const onSignal = Object.assign(
  (signal: NodeJS.Signals): void => {
    // Some libraries end the process only if theirs is the last listener, so they must not see ours.
    process.off(signal, onSignal);
    if (process.listeners(signal).some((listener) => !(OURS in listener))) {
      process.nextTick(updateListeners);
      return;
    }
    const die = (): void => {
      drainAll(true);
      if (process.listenerCount(signal) === 0) process.kill(process.pid, signal);
    };
    const work = [...open].flatMap((drainable) => drainable.beforeDeath() ?? []);
    if (work.length > 0) void Promise.all(work).then(die);
    else die();
  },
  { [OURS]: true },
);
