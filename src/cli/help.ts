import type { Help } from '@commander-js/extra-typings';
import type { AnyCommand } from './command.ts';

/** For each task, examples without the tool's name. The commands are listed in the order of their first examples. */
export type Guide = Readonly<Record<string, readonly string[]>>;

const commandOf = (example: string) => example.split(' ')[0];

/** The commands of each task. */
export const commandsByTask = (guide: Guide, commands: readonly AnyCommand[]): [string, AnyCommand[]][] =>
  Object.entries(guide).map(([task, examples]) => [
    task,
    [...new Set(examples.map(commandOf))].flatMap((name) => commands.filter((each) => each.name() === name)),
  ]);

/** The words that lead to a command, without the tool's name. */
export const wordsOf = (command: AnyCommand): string[] =>
  command.parent ? [...wordsOf(command.parent), command.name()] : [];

export function examplesOf(guide: Guide, command: AnyCommand): string[] {
  const start = `${wordsOf(command).join(' ')} `;
  return Object.values(guide).flatMap((examples) => examples.filter((example) => `${example} `.startsWith(start)));
}

/** Has the tool's help open with its commands, grouped by task, and each command's end with its examples. */
export function addGuide(program: AnyCommand, guide: Guide): void {
  program.configureHelp({ formatHelp: (_, help) => overview(program, guide, help) });
  const addExamples = (command: AnyCommand) => {
    const lines = () => examplesOf(guide, command).map((example) => `  ${program.name()} ${example}`);
    command.addHelpText('after', () => ['\nExamples:', ...lines()].join('\n'));
    command.commands.forEach(addExamples);
  };
  program.commands.forEach(addExamples);
}

function overview(program: AnyCommand, guide: Guide, help: Help): string {
  const nameWidth = Math.max(...program.commands.map((command) => command.name().length));
  const flagWidth = help.longestOptionTermLength(program, help);
  const commands = commandsByTask(guide, program.commands).flatMap(([task, members]) =>
    help.formatItemList(
      `${task}:`,
      members.map((command) => help.formatItem(command.name(), nameWidth, command.description(), help)),
      help,
    ),
  );
  const flags = help
    .visibleOptions(program)
    .map((option) => help.formatItem(help.optionTerm(option), flagWidth, help.optionDescription(option), help));
  return [
    `Usage: ${program.name()} [options] <command>\n`,
    `${program.description()}\n`,
    ...commands,
    ...help.formatItemList('Options, before the command:', flags, help),
    `See "${program.name()} <command> --help" for a command's flags and examples.\n`,
  ].join('\n');
}
