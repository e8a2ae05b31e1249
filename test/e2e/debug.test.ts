import { describe, expect, test } from 'vitest';
import { scratch } from '../support/files.ts';
import { executable, run } from './support/index.ts';

/** No command foresees that its working folder has been removed. */
const runInRemovedFolder = (tool, ...args) =>
  run('sh', ['-c', 'rmdir "$PWD" && exec "$@"', 'sh', executable(tool), ...args], { cwd: scratch() });

describe.each([
  ['docker-app', 'render'],
  ['docker-template', 'init'],
])('an unexpected error in %s', (tool, command) => {
  test('is one line', async () => {
    const { exitCode, stderr } = await runInRemovedFolder(tool, command, 'shop');
    expect([exitCode, stderr.trimEnd()]).toEqual([1, expect.stringMatching(/^Error: ENOENT.*$/)]);
  });

  test.each(['--debug', '-D', '--debug=true'])('has a stack with real names after %s', async (flag) => {
    const { exitCode, stderr } = await runInRemovedFolder(tool, flag, command, 'shop');
    expect(exitCode).toBe(1);
    expect(stderr).toMatch(/^Error: ENOENT.*\nDebug: Error: ENOENT.*(\n +at .*)*\n +at async runTool /);
  });
});

test('a foreseen error has no stack, and what needs no working folder runs without one', async () => {
  const { stderr } = await runInRemovedFolder('docker-template', '-D', '--config', scratch(), 'inspect', 'nothing');
  expect(stderr.trimEnd()).toMatch(/^Error: there is no template named "nothing".*$/);
});
