import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from '@commander-js/extra-typings';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { ROOT } from '../../scripts/project.ts';
import { commands as app } from '../../src/cli/app/commands/index.ts';
import { commandWord } from '../../src/cli/arguments.ts';
import { globalOptions } from '../../src/cli/global-flags.ts';
import { commands as template } from '../../src/cli/template/commands/index.ts';
import { scratch } from '../support/files.ts';

test('each command is listed under its own name', async () => {
  const listed = [app, template].flatMap(Object.entries);
  const names = await Promise.all(listed.map(async ([, load]) => (await load()).name()));
  expect(names).toEqual(listed.map(([name]) => name));
});

test.each([
  ['render list', 'render'],
  ['--context list -D app status x', 'status'],
  ['--context=list --tlsverify=false -H=host status x', 'status'],
  ['--help render', undefined],
  ['-clist status', undefined],
  ['--context list', undefined],
])('"%s" needs only the command %s', (line, word) => {
  const program = new Command();
  for (const option of globalOptions()) program.addOption(option);
  expect(commandWord(program, 'app', line.split(' '))).toBe(word);
});

const PACKAGE = 'name: a\nversion: 1\n---\nservices: {web: {image: a, volumes: ["./a.ini:/a.ini"]}}\n---\n{}\n';

async function dockerApp(line) {
  const cwd = scratch({ shop: PACKAGE });
  const args = [join(ROOT, 'src/cli/app/main.ts'), ...line.split(' ')];
  return { cwd, ...(await execa(process.execPath, args, { cwd, env: { DOCKER_CONFIG: cwd }, reject: false })) };
}

test('render writes the file that -o names, and warns if that is the name of an orchestrator', async () => {
  const { cwd, stderr } = await dockerApp('render shop -o kubernetes');
  expect(stderr).toContain('Did you mean --orchestrator kubernetes?');
  expect(readFileSync(join(cwd, 'kubernetes'), 'utf8')).toContain('image: a');
});

test.each([
  ['validate shop', 0, /^Warning: shop:4:\d+: .* cannot be installed: it mounts .\/a.ini, which is not a file in/],
  ['rm shop', 1, /unknown command 'rm'. Use "docker-app uninstall"/],
  ['pull shop --debug', 1, /unknown option '--debug'. Put it right after "docker-app"/],
  ['app pull shop --context=other', 1, /Put it right after "docker"/],
])('"%s" says what is wrong', async (line, exitCode, words) => {
  expect(await dockerApp(line)).toMatchObject({ exitCode, stderr: expect.stringMatching(words) });
});
