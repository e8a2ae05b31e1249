import { Command } from 'commander';
import { expect, test } from 'vitest';
import { commands as app } from '../../src/cli/app/commands/index.ts';
import { commandWord } from '../../src/cli/arguments.ts';
import { globalOptions } from '../../src/cli/global-flags.ts';
import { commands as template } from '../../src/cli/template/commands/index.ts';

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
