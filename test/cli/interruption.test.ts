import { execa } from 'execa';
import { expect, test } from 'vitest';
import { ROOT } from '../../scripts/project.ts';

/** Interrupts itself while a child runs, as one does during a build. */
const interrupted = (afterwards) =>
  execa('node', ['--input-type=module'], {
    cwd: ROOT,
    reject: false,
    input: `
      import { execa } from 'execa';
      import { interruption } from './src/cli/interruption.ts';
      const child = execa('node', ['-e', 'setTimeout(() => {}, 9000)'], { cancelSignal: interruption(), reject: false });
      process.kill(process.pid, 'SIGINT');
      await child;
      ${afterwards}`,
  });

test('the first interrupt leaves time to clean up, although a child is running', async () => {
  expect(await interrupted('console.log("cleaned up")')).toMatchObject({ exitCode: 130, stdout: 'cleaned up' });
});

test('the second ends the process', async () => {
  const { signal } = await interrupted('process.kill(process.pid, "SIGINT"); setTimeout(() => {}, 9000)');
  expect(signal).toBe('SIGINT');
});
