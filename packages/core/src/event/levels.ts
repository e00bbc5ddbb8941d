export interface Level {
  /** In lower case. */
  readonly name: string;
  readonly severity: number;
  /** Orders the levels of all frameworks on log4j's scale: higher is more severe. */
  readonly rank: number;
}

/** A framework's level names with its own numbers, in whichever direction they run. */
export type LevelScale = Readonly<Record<string, number>>;

/** Syslog's names, by severity. */
const SEVERITY_NAMES = ['emerg', 'alert', 'crit', 'error', 'warning', 'notice', 'info', 'debug'] as const;

const RANKS: readonly (readonly [rank: number, severity: number, ...names: string[]])[] = [
  [60_000, 0, 'emerg', 'emergency'],
  [55_000, 1, 'alert'],
  [50_000, 2, 'fatal', 'crit', 'critical'],
  [40_000, 3, 'error', 'err', 'severe'],
  [30_000, 4, 'warn', 'warning'],
  [25_000, 5, 'notice'],
  [20_000, 6, 'info', 'informational'],
  [15_000, 6, 'http'],
  [12_500, 7, 'verbose', 'config'],
  [10_000, 7, 'debug', 'fine'],
  [5_000, 7, 'trace', 'silly', 'finer', 'finest'],
];

const STANDARD: ReadonlyMap<string, Level> = new Map(
  RANKS.flatMap(([rank, severity, ...names]) => names.map((name) => [name, { name, severity, rank }] as const)),
);

const INFO = STANDARD.get('info') as Level;

/** log4js's marker passes every threshold, yet reports no trouble. */
const MARK: Level = { name: 'mark', severity: 7, rank: Number.MAX_SAFE_INTEGER };

/** The level of that name in winston, pino, log4js, syslog or Java, in any letter case. */
export function standardLevel(name: string): Level | undefined {
  return STANDARD.get(name.toLowerCase());
}

export function levelOfSeverity(severity: number): Level {
  return STANDARD.get(SEVERITY_NAMES[severity] ?? '') ?? INFO;
}

/** Any level by name. A custom one stands beside its nearest standard neighbour on the framework's scale. */
export function resolveLevel(given: string, scale?: LevelScale): Level {
  const name = given.toLowerCase();
  const standard = name === MARK.name ? MARK : STANDARD.get(name);
  if (standard) return standard;
  const position = scale?.[given];
  const neighbour = scale && position !== undefined ? nearest(position, scale) : undefined;
  return { name, severity: neighbour?.severity ?? 7, rank: neighbour?.rank ?? INFO.rank };
}

/** Of two equally near levels, the more severe. */
export function nearest(position: number, scale: LevelScale): Level | undefined {
  return Object.entries(scale)
    .flatMap(([name, number]) => {
      const level = standardLevel(name);
      return level ? [{ level, distance: Math.abs(number - position) }] : [];
    })
    .sort((a, b) => a.distance - b.distance || b.level.rank - a.level.rank)[0]?.level;
}

/** An event's place on log4j's scale: by its level's name, or for a custom level by its severity. */
export function rankOf(event: { readonly level: string; readonly severity: number }): number {
  return (STANDARD.get(event.level) ?? levelOfSeverity(event.severity)).rank;
}
