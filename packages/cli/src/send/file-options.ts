import { basename } from 'node:path';
import { shipperSettings, without } from './shipper.js';

/** A file is its own spool. An application's, named in options that both use, must stay untouched. */
export const SPOOL_OPTIONS = ['spoolDirectory', 'maxSpoolSize'];

/** The transport's options for one file. Its base name is the default of `appName`. */
export function optionsForFile(options: object, path: string): Record<string, unknown> {
  const rest = without(options, SPOOL_OPTIONS);
  const { given, rawMode, layout } = shipperSettings(rest);
  const needsName = !given.has('appName') && !(rawMode && !layout);
  return needsName ? { ...without(rest, ['appName']), appName: basename(path) } : rest;
}
