import { describe, expect, test } from 'vitest';
import { tool as app } from '../../src/cli/app/tool.ts';
import { examplesOf, wordsOf } from '../../src/cli/help.ts';
import { programFor } from '../../src/cli/program.ts';
import { tool as template } from '../../src/cli/template/tool.ts';

const within = (command) => command.commands.flatMap((child) => [child, ...within(child)]);

describe.each([app, template])('the help of $name', async (tool) => {
  const program = await programFor(tool);

  test('lists every command under a task, and before the flags', () => {
    const [commands, flags] = program.helpInformation().split('Options, before the command:');
    const listed = [...commands.matchAll(/^ {2}(\S+)/gm)].map(([, name]) => name);
    expect(listed.sort()).toEqual(program.commands.map((command) => command.name()));
    expect(flags).toContain('--context');
  });

  test('has examples for every command, which that command takes', async () => {
    for (const command of within(program)) {
      const examples = examplesOf(tool.guide, command);
      let help = '';
      command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
      expect(help, command.name()).toContain(`\nExamples:\n  docker-${tool.name} ${wordsOf(command).join(' ')}`);
      if (command.commands.length > 0) continue;
      let runs = 0;
      command.exitOverride().action(() => void runs++);
      for (const example of examples) {
        await command.parseAsync(example.split(' ').slice(wordsOf(command).length), { from: 'user' });
      }
      expect(runs).toBe(examples.length);
    }
  });
});
