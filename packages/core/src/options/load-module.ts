import { createRequire } from 'node:module';
import { codeOf } from '../event/warning.js';
import { OptionError } from './error.js';

/**
 * Loads a heavy dependency at the moment of need. `base` is the file of the core itself, which the delivery thread,
 * having no file, cannot know.
 */
export function loadModule<Module>(name: string, base: string): Module {
  return createRequire(base)(findModule(name, base));
}

export function findModule(name: string, base: string): string {
  try {
    return createRequire(base).resolve(name);
  } catch (cause) {
    if (codeOf(cause) !== 'MODULE_NOT_FOUND') throw cause;
    const [packageName] = name.split('/');
    throw new OptionError(`these options need the package ${packageName}. Install it beside your bundle.`, { cause });
  }
}
