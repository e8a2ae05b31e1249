import { Command, CommanderError } from '@commander-js/extra-typings';
import { StowageError } from '../base/errors.ts';
import { own } from '../base/json/value.ts';
import { enableStackTraces } from '../base/stack-trace.ts';
import { VERSION } from '../base/version.ts';
import { commandWord, findOption, spellOutFlags, withoutPluginWord } from './arguments.ts';
import { type AnyCommand, print, printJson } from './command.ts';
import { complete, type OperandLister } from './completion/candidates.ts';
import { completionCommand } from './completion/command.ts';
import { COMPLETE_COMMAND } from './completion/scripts.ts';
import { allWarningsOption, globalOptions } from './global-flags.ts';
import { addGuide, type Guide } from './help.ts';

/** Loads each command by its name. A run that names one does not pay for the modules and flags of the others. */
export type Commands = Readonly<Record<string, () => Promise<AnyCommand>>>;

export interface Tool {
  /** `app` gives `docker-app`, and the plugin `docker app`. */
  readonly name: string;
  readonly description: string;
  readonly commands: Commands;
  readonly guide: Guide;
  /** What other tools called a command, with its name here. */
  readonly otherNames?: Readonly<Record<string, string>>;
  readonly listOperands?: OperandLister;
}

/** Runs a tool, standalone or as a Docker CLI plugin. */
export async function runTool(tool: Tool, args: readonly string[]): Promise<void> {
  if (args[0] === 'docker-cli-plugin-metadata') {
    return printJson({
      SchemaVersion: '0.1.0',
      Vendor: 'Stowage',
      Version: VERSION,
      ShortDescription: tool.description,
    });
  }
  const program = await programFor(tool, args);
  if (args[0] === COMPLETE_COMMAND) {
    return print(await complete(program, withoutPluginWord(program, tool.name, args.slice(1)), tool.listOperands));
  }

  const words = withoutPluginWord(program, tool.name, spellOutFlags(program, args));
  throwInsteadOfExiting(program, (word) => hintFor(word, tool, program));
  try {
    await program.parseAsync(words.length > 0 ? words : ['--help'], { from: 'user' });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    process.exitCode = error.exitCode;
  }
}

/** The tool with the command that `args` names, or with all its commands. */
export async function programFor(tool: Tool, args: readonly string[] = []): Promise<AnyCommand> {
  const program = new Command(`docker-${tool.name}`)
    .description(tool.description)
    .version(`docker-${tool.name} ${VERSION}`, '-v, --version', 'Print the version')
    .enablePositionalOptions();
  for (const option of [...globalOptions(), allWarningsOption()]) program.addOption(option);
  program.on('option:debug', enableStackTraces);
  const named = own(tool.commands, commandWord(program, tool.name, args) ?? '');
  const loaded = await Promise.all((named ? [named] : Object.values(tool.commands)).map((load) => load()));
  for (const command of loaded) command.addOption(allWarningsOption().hideHelp());
  const commands = [...loaded, completionCommand(program.name())];
  for (const command of commands.sort((a, b) => (a.name() < b.name() ? -1 : 1))) program.addCommand(command);
  addGuide(program, tool.guide);
  return program;
}

/** For an unknown word that means something in another tool, or in another place. */
function hintFor(word: string, { otherNames }: Tool, program: AnyCommand): string | undefined {
  const name = own(otherNames, word);
  if (name) return `Use "${program.name()} ${name}".`;
  return findOption(program.options, word) && `Put it right after "${program.name().split(' ')[0]}".`;
}

function throwInsteadOfExiting(command: AnyCommand, hintFor: (word: string) => string | undefined): void {
  command.configureOutput({ outputError: () => {} }).exitOverride((error) => {
    if (error.exitCode === 0 || error.code === 'commander.help') throw error;
    const [message = '', suggestion] = error.message.replace(/^error: /, '').split('\n');
    const [, unknown = ''] = /^unknown (?:command|option) '([^'=]*)/.exec(message) ?? [];
    throw new StowageError(message.replace(/\.$/, ''), {
      code: 'invalid-value',
      hint: hintFor(unknown) ?? suggestion?.replace(/^\(|\)$/g, '') ?? `See "${pathOf(command)} --help".`,
    });
  });
  for (const child of command.commands) throwInsteadOfExiting(child, hintFor);
}

const pathOf = (command: AnyCommand): string => (command.parent ? `${pathOf(command.parent)} ` : '') + command.name();
