import { join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { readImports } from '../../scripts/imports/graph.ts';
import { importProblems } from '../../scripts/imports/rules.ts';
import { ROOT } from '../../scripts/project.ts';
import { formatProblem } from '../../src/base/errors.ts';
import { scratch } from '../support/files.ts';

const check = async (files) => importProblems(await readImports(scratch(files))).map(formatProblem);

test('accepts imports that point inwards, and ignores comments and strings', async () => {
  const files = {
    'invocation/main.ts': "import 'node:fs'; import '../src/compose/load.ts';",
    'src/cli/main.ts': "import '../compose/load.ts';",
    'src/compose/load.ts': "import { isIP, isIPv6 } from 'node:net';\nimport 'yaml'; import '../base/errors.ts';",
    'src/base/errors.ts': `// import './cli/main.ts';\nexport const text = "import('node:fs')";`,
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
  const files = { 'src/actions/a.ts': form.replace('TARGET', '../cli/main.ts'), 'src/cli/main.ts': '' };
  expect(await check(files)).toEqual([
    'src/actions/a.ts: it must not import src/cli/main.ts, which comes later. Move what both need to an earlier ' +
      'group: the order is base, templating, compose, clients, cnab, package, actions, cli.',
  ]);
});

const ORDER = ['base', 'templating', 'compose', 'clients', 'cnab', 'package', 'actions', 'cli'];

test.each(ORDER.slice(1).map((later, index) => [ORDER[index], later]))('%s comes before %s', async (earlier, later) => {
  const importing = (from, to) => check({ [`src/${from}/a.ts`]: `import '../${to}/b.ts';`, [`src/${to}/b.ts`]: '' });
  expect(await importing(later, earlier)).toEqual([]);
  expect(await importing(earlier, later)).toEqual([expect.stringContaining(`must not import src/${later}/b.ts`)]);
});

test.each(['interpolator', 'invocation', 'images', 'scripts', 'test'])('keeps src/ from %s/', async (folder) => {
  expect(await check({ 'src/cli/a.ts': `import '../../${folder}/b.ts';`, [`${folder}/b.ts`]: '' })).toEqual([
    expect.stringContaining(`src/cli/a.ts: it must not import ${folder}/b.ts`),
  ]);
});

test('lets only the entry of the library lie outside the groups, and keeps it from the CLI', async () => {
  const files = { 'src/index.ts': "import './cli/a.ts';", 'src/cli/a.ts': '', 'src/loose.ts': '', 'src/misc/a.ts': '' };
  expect(await check(files)).toEqual([
    expect.stringContaining('src/loose.ts: it is in no group'),
    expect.stringContaining('src/misc/a.ts: it is in no group'),
    expect.stringContaining('src/index.ts: it must not import src/cli/a.ts'),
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

test.each(['invocation', 'src/actions', 'src/actions/app/deep'])('finds a cycle of the folders in %s', async (top) => {
  const files = {
    [`${top}/one/a.ts`]: "import '../two/b.ts';",
    [`${top}/one/d.ts`]: '',
    [`${top}/two/b.ts`]: '',
    [`${top}/two/deep/c.ts`]: "import '../../one/d.ts';",
  };
  expect(await check(files)).toEqual([
    `folders import each other: ${top}/one -> ${top}/two -> ${top}/one ` +
      `(${top}/one/a.ts imports ${top}/two/b.ts; ${top}/two/deep/c.ts imports ${top}/one/d.ts)`,
  ]);
});

test('finds a cycle of a folder and a file beside it', async () => {
  const files = {
    'src/actions/host.ts': "import './records/a.ts';",
    'src/actions/records/a.ts': '',
    'src/actions/records/b.ts': "import '../host.ts';",
  };
  expect(await check(files)).toEqual([
    expect.stringContaining('src/actions/host.ts -> src/actions/records -> src/actions/host.ts'),
  ]);
});

test.each([
  ['compose', "import 'node:fs/promises';", 'node:fs/promises'],
  ['compose', "import { connect, isIP } from 'node:net';", 'node:net'],
  ['compose', "export const load = () => import('dockerode');", 'dockerode'],
  ['compose', "import '../base/read.ts';", 'src/base/read.ts -> node:fs'],
  ['templating/gotemplate', "import '../../base/read.ts';", 'src/base/read.ts -> node:fs'],
])('finds I/O in %s: %s', async (folder, source, way) => {
  const file = `src/${folder}/a.ts`;
  const files = { [file]: source, [`src/${folder}/b.ts`]: "import './a.ts';", 'src/base/read.ts': "import 'node:fs';" };
  expect(await check(files)).toEqual([expect.stringContaining(`src/${folder} must do no I/O: ${file} -> ${way}.`)]);
});

test('the command fails when there is a problem', async () => {
  const project = scratch({ 'src/base/a.ts': "import './a.ts';" });
  expect(
    await execa(process.execPath, [join(ROOT, 'scripts/check-imports.ts'), project], { reject: false }),
  ).toMatchObject({
    exitCode: 1,
    stderr: 'Error: files import each other: src/base/a.ts -> src/base/a.ts',
  });
});
