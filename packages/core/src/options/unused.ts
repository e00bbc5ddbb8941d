import type { ParsedOptions } from './parse.js';
import { OPTION_GROUPS, OPTIONS, type OptionName } from './table.js';

const RFC_5424_ONLY: readonly OptionName[] = ['msgId', 'structuredData', 'structuredDataId'];
const HEADER_ONLY: readonly OptionName[] = [...RFC_5424_ONLY, 'facility', 'syslogFormat'];

/** Says of each given option that has no effect why it has none. */
export function unusedOptions(options: ParsedOptions, secured: boolean): string[] {
  const namesByReason = new Map<string, OptionName[]>();
  for (const name of options.given) {
    const reason = whyUnused(name, options, secured);
    if (reason) namesByReason.set(reason, [...(namesByReason.get(reason) ?? []), name]);
  }
  return [...namesByReason].map(
    ([reason, names]) => `${names.join(', ')} ${names.length > 1 ? 'have' : 'has'} no effect ${reason}`,
  );
}

function whyUnused(name: OptionName, { values, given }: ParsedOptions, secured: boolean): string | undefined {
  const { protocol } = values;
  if (!OPTIONS[name].protocols.includes(protocol)) return `with protocol "${protocol}"`;
  if (name !== 'useTls' && OPTION_GROUPS.TLS?.[name] && !secured) return 'without useTls: events travel in the clear';
  if (HEADER_ONLY.includes(name) && values.rawMode) return 'with rawMode, which sends no header';
  if (RFC_5424_ONLY.includes(name) && values.syslogFormat === 'rfc3164') return 'with syslogFormat "rfc3164"';
  switch (name) {
    case 'appName':
    case 'source':
      return values.rawMode && !values.layout ? 'with rawMode, which sends no header' : undefined;
    case 'port':
      return values.path ? 'with path' : undefined;
    case 'maxSpoolSize':
      return values.spoolDirectory ? undefined : 'without spoolDirectory';
    case 'keystorePassword':
      return values.keystorePath ? undefined : 'without keystorePath';
    case 'passphrase':
      return values.key || values.keystorePath ? undefined : 'without key or keystorePath';
    case 'locationInfo':
      return values.locationInfo && !values.layout && OPTIONS.rawMode.protocols.includes(protocol)
        ? 'without a layout that prints the location'
        : undefined;
    case 'evaluatorClass':
      return given.has('evaluator') ? 'beside evaluator' : undefined;
    case 'expression':
      return given.has('evaluator') || given.has('evaluatorClass') ? 'beside evaluator or evaluatorClass' : undefined;
    default:
      return undefined;
  }
}
