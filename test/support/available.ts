import { spawnSync } from 'node:child_process';

/** Whether a test's prerequisite is here. Elsewhere its tests are skipped with a note; in CI that is a failure. */
export function available(what, present) {
  if (present) return true;
  if (process.env.CI === 'true') throw new Error(`${what} is missing, and CI may skip nothing`);
  process.stderr.write(`Left out: the tests that need ${what}.\n`);
  return false;
}

export const succeeds = (command, ...args) => spawnSync(command, args, { stdio: 'ignore' }).status === 0;
