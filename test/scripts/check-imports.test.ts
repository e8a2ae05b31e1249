import { join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { readImports } from '../../scripts/imports/graph.ts';
import { importProblems } from '../../scripts/imports/rules.ts';
import { ROOT } from '../../scripts/project.ts';
import { formatProblem } from '../../src/errors.ts';
import { scratch } from '../support/files.ts';

const check = async (files) => importProblems(await readImports(scratch(files))).map(formatProblem);

test('accepts imports that point inwards, and ignores comments and strings', async () => {
  const files = {
    'invocation/main.ts': "import 'node:fs'; import '../src/compose/load.ts';",
    'src/cli/main.ts': "import '../compose/load.ts';",
    'src/compose/load.ts': "import { isIP, isIPv6 } from 'node:net';\nimport 'yaml'; import '../errors.ts';",
    'src/errors.ts': `// import './cli/main.ts';\nexport const text = "import('node:fs')";`,
  };
  expect(await check(files)).toEqual([]);
});

test.each([
  "import { a } from 'TARGET';",
  "import type { A } from 'TARGET';",
  "import type {\n  A,\n  B,\n} from 'TARGET';",
  "import { type A } from 'TARGET';",
  "export * from 'TARGET';",
  "export type { A } from 'TARGET';",
  "export const load = () => import('TARGET');",
])('sees the form %j', async (form) => {
  expect(await check({ 'src/app/a.ts': form.replace('TARGET', '../cli/main.ts'), 'src/cli/main.ts': '' })).toEqual([
    'src/app/a.ts: the library must not import src/cli/main.ts. Move what both need into the library.',
  ]);
});

test.each(['interpolator', 'invocation', 'images', 'scripts', 'test'])('keeps the library from %s/', async (room) => {
  expect(await check({ 'src/a.ts': `import '../${room}/b.ts';`, [`${room}/b.ts`]: '' })).toEqual([
    expect.stringContaining(`src/a.ts: the library must not import ${room}/b.ts`),
  ]);
});

test('names a cycle of files once', async () => {
  const files = {
    'invocation/a.ts': "import './b.ts';",
    'invocation/b.ts': "import './c.ts';",
    'invocation/c.ts': "import type { A } from './a.ts';",
  };
  expect(await check(files)).toEqual([
    'files import each other: invocation/a.ts -> invocation/b.ts -> invocation/c.ts -> invocation/a.ts',
  ]);
});

test('finds a cycle of folders whose files have none', async () => {
  const files = {
    'src/app/a.ts': "import '../cnab/b.ts';",
    'src/app/d.ts': '',
    'src/cnab/b.ts': '',
    'src/cnab/deep/c.ts': "import '../../app/d.ts';",
  };
  expect(await check(files)).toEqual([
    'folders import each other: src/app -> src/cnab -> src/app ' +
      '(src/app/a.ts imports src/cnab/b.ts; src/cnab/deep/c.ts imports src/app/d.ts)',
  ]);
});

test.each([
  ['compose', "import 'node:fs/promises';", 'node:fs/promises'],
  ['compose', "import { connect, isIP } from 'node:net';", 'node:net'],
  ['translate', "export const load = () => import('dockerode');", 'dockerode'],
  ['gotemplate', "import '../files/read.ts';", 'src/files/read.ts -> node:fs'],
])('finds I/O in %s: %s', async (room, source, way) => {
  const file = `src/${room}/a.ts`;
  const files = { [file]: source, [`src/${room}/b.ts`]: "import './a.ts';", 'src/files/read.ts': "import 'node:fs';" };
  expect(await check(files)).toEqual([expect.stringContaining(`src/${room} must do no I/O: ${file} -> ${way}.`)]);
});

test('the command fails when there is a problem', async () => {
  const project = scratch({ 'src/a.ts': "import './a.ts';" });
  expect(
    await execa(process.execPath, [join(ROOT, 'scripts/check-imports.ts'), project], { reject: false }),
  ).toMatchObject({
    exitCode: 1,
    stderr: 'Error: files import each other: src/a.ts -> src/a.ts',
  });
});
