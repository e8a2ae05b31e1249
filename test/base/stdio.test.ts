import { execa } from 'execa';
import { expect, test } from 'vitest';

const SIZE = 1_000_000;

/** Runs `code` in a shell pipeline. Its exit status comes last on standard error. */
function inShell(code, redirection) {
  const script = `import { guardStandardStreams, writeStdout } from ${JSON.stringify(new URL('../../src/base/stdio.ts', import.meta.url))};
    guardStandardStreams();
    ${code}`;
  const line = `"$0" --no-warnings --input-type=module --eval "$1" ${redirection}; echo "status \${PIPESTATUS[0]}" >&2`;
  return execa('bash', ['-c', line, process.execPath, script]);
}

test('a full pipe that does not block loses nothing, and keeps the order', async () => {
  // Opening standard error makes the pipe that it shares non-blocking.
  const code = `process.stderr; writeStdout('a'.repeat(${SIZE})); writeStdout('b'); process.stdout.write('c');`;
  const { stdout, stderr } = await inShell(code, '2>&1 | (sleep 0.5; cat)');
  expect([stdout.length, stdout.slice(-3), stderr]).toEqual([SIZE + 2, 'abc', 'status 0']);
});

test('a reader that leaves early ends nothing', async () => {
  const code = `writeStdout('a'.repeat(${SIZE})); setTimeout(() => console.error('went on'), 10);`;
  expect(await inShell(code, '| head -c 1')).toMatchObject({ stdout: 'a', stderr: 'went on\nstatus 0' });
});

test.runIf(process.platform === 'linux')('a full disk is a failure', async () => {
  expect((await inShell(`writeStdout('a');`, '> /dev/full')).stderr).toBe('status 1');
});
