import type { Option } from '@commander-js/extra-typings';
import { tool as app } from '../../src/cli/app/tool.ts';
import type { AnyCommand } from '../../src/cli/command.ts';
import { commandsByTask, wordsOf } from '../../src/cli/help.ts';
import { programFor, type Tool } from '../../src/cli/program.ts';
import { tool as template } from '../../src/cli/template/tool.ts';

const INTRODUCTION = `# Commands

\`make docs\` writes this page from the commands. Each one's \`--help\` has examples.

Results go to standard output; progress, warnings and errors to standard error. A failure exits with 1, and an
interrupted action with 130 (143 for \`SIGTERM\`, 129 for \`SIGHUP\`).`;

const leavesOf = (command: AnyCommand): AnyCommand[] =>
  command.commands.length > 0 ? command.commands.flatMap(leavesOf) : [command];

const nameOf = (command: AnyCommand) => wordsOf(command).join(' ');

function flagLine({ flags, description, argChoices, defaultValue }: Option): string {
  const usage = argChoices ? flags.replace(/<.*>/, argChoices.join('|')) : flags;
  const standard = typeof defaultValue === 'string' && defaultValue !== argChoices?.[0];
  // Outside code, Markdown would take <name> for a tag.
  return `- \`${usage}\`: ${description.replaceAll('<', '&lt;')}${standard ? ` (default: ${defaultValue})` : ''}`;
}

const flagLinesOf = (command: AnyCommand) => command.options.filter(({ hidden }) => !hidden).map(flagLine);

function commandEntry(command: AnyCommand, flagLines: readonly string[]): string {
  const usage = `${nameOf(command)} ${command.usage().replace('[options]', '').trim()}`.trim();
  const aliases = command.aliases().map((alias) => ` Also \`${alias}\`.`);
  const summary = `- **\`${usage}\`**: ${command.description()}.${aliases.join('')}`;
  return [summary, ...flagLines.map((line) => `  ${line}`)].join('\n');
}

/** A flag that one command has stands under it. One that several have stands once, under their names. */
function sectionsOf({ guide }: Tool, program: AnyCommand): string[] {
  const tasks = commandsByTask(guide, program.commands).map(([task, all]) => [task, all.flatMap(leavesOf)] as const);
  const leaves = tasks.flatMap(([, commands]) => commands);
  const takersOf = (line: string) => leaves.filter((command) => flagLinesOf(command).includes(line));
  const isShared = (line: string) => takersOf(line).length > 1;
  const entryOf = (command: AnyCommand) =>
    commandEntry(
      command,
      flagLinesOf(command).filter((line) => !isShared(line)),
    );
  const shared = new Map<string, string[]>();
  for (const line of new Set(leaves.flatMap(flagLinesOf).filter(isShared))) {
    const takers = takersOf(line).map(nameOf).join(', ');
    shared.set(takers, [...(shared.get(takers) ?? []), line]);
  }
  return [
    `## ${program.name()}`,
    ...tasks.flatMap(([task, commands]) => [`### ${task}`, commands.map(entryOf).join('\n')]),
    `### Flags that commands share`,
    ...[...shared].flatMap(([takers, lines]) => [`**${takers}**`, lines.join('\n')]),
  ];
}

export async function commandReference(): Promise<string> {
  const [appProgram, templateProgram] = await Promise.all([programFor(app), programFor(template)]);
  const parts = [
    INTRODUCTION,
    ...sectionsOf(app, appProgram),
    ...sectionsOf(template, templateProgram),
    '## Before the command, in both tools',
    flagLinesOf(appProgram).join('\n'),
  ];
  return `${parts.join('\n\n')}\n`;
}
