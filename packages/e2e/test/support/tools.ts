import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';

/**
 * For `describe.skipIf(lacks(…))`. Each need is a command or an absolute path. It says what is skipped; where
 * LOGFERRY_REQUIRE_TOOLS is set, as in `.ci/run`, a skip is a failure.
 */
export function lacks(what, ...needs) {
  const missing = needs.filter((need) =>
    need.startsWith('/') ? !existsSync(need) : spawnSync(need, ['--help'], { stdio: 'ignore' }).error,
  );
  if (missing.length === 0) return false;
  const message = `the tests with ${what} need ${missing.join(' and ')}`;
  if (process.env.LOGFERRY_REQUIRE_TOOLS) throw new Error(message);
  process.stderr.write(`skipped: ${message}\n`);
  return true;
}
