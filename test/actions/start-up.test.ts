import { join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { ROOT } from '../../scripts/project.ts';
import { scratch } from '../support/files.ts';

const TRACE = `import { registerHooks } from 'node:module';
registerHooks({ load: (url, context, next) => (console.error(url), next(url, context)) });`;

const HEAVY = /\/src\/(clients\/(registry|oci)\/|clients\/docker\/(engine|target)\.ts|actions\/host\.ts)/;

/** Runs a command where the current context does not exist. Its standard error lists the modules that it loaded. */
function traced(line) {
  const cwd = scratch({
    'a.dockerapp': 'name: a\nversion: 1\n---\nservices: {web: {image: a}}\n---\n{}\n',
    'trace.mjs': TRACE,
  });
  const args = ['--import', './trace.mjs', join(ROOT, 'src/cli/app/main.ts'), ...line.split(' ')];
  const env = { DOCKER_CONFIG: cwd, DOCKER_CONTEXT: 'missing', DOCKER_HOST: undefined };
  return execa(process.execPath, args, { cwd, env, reject: false });
}

test.each([
  ['render a', 'image: a'],
  ['validate a', 'Validated'],
  ['merge a -o -', 'name: a'],
  ['version', 'Version:'],
])('"%s" reads no context, and loads no code for engines or registries', async (line, printed) => {
  const { exitCode, stdout, stderr } = await traced(line);
  expect([exitCode, stdout]).toEqual([0, expect.stringContaining(printed)]);
  expect(stderr).not.toMatch(HEAVY);
  expect(stderr).toContain(`/src/actions/app/${line.split(' ')[0]}.ts`);
  expect(stderr).not.toContain('/src/actions/app/install.ts');
});

test('"list" does read the context', async () => {
  const { exitCode, stderr } = await traced('list');
  expect([exitCode, stderr]).toEqual([1, expect.stringMatching(/Error: .*"missing"/)]);
  expect(stderr).toMatch(HEAVY);
});
