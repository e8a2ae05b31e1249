import { join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { ROOT } from '../../scripts/project.ts';
import { scratch } from '../support/files.ts';

const TRACE = `import { registerHooks } from 'node:module';
registerHooks({ load: (url, context, next) => (console.error(url), next(url, context)) });`;

test('rendering a local package loads no registry code', async () => {
  const cwd = scratch({ app: 'name: a\nversion: 1\n---\nservices: {web: {image: a}}\n---\n{}\n', 'trace.mjs': TRACE });
  const main = join(ROOT, 'src/cli/app/main.ts');
  const options = { cwd, env: { DOCKER_CONFIG: cwd } };
  const { stdout, stderr } = await execa(process.execPath, ['--import', './trace.mjs', main, 'render', 'app'], options);
  expect(stdout).toContain('image: a');
  expect(stderr).toContain('/src/package/render.ts');
  expect(stderr).not.toMatch(/\/src\/(registry|oci)\//);
});
