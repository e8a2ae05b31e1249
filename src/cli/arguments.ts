import type { Option } from '@commander-js/extra-typings';
import type { AnyCommand } from './command.ts';

export const findOption = (options: readonly Option[], flag: string | undefined) =>
  flag === undefined ? undefined : options.find(({ short, long }) => flag === short || flag === long);

/** The command that is sure to run: the first word, if only global flags come before it. `--help` is none of them. */
export function commandWord(program: AnyCommand, pluginWord: string, args: readonly string[]): string | undefined {
  for (let index = 0; index < args.length; index++) {
    const word = args[index] ?? '';
    if (word === pluginWord) continue;
    if (!word.startsWith('-')) return word;
    const [flag] = word.split('=');
    const option = findOption(program.options, flag);
    if (!option) return undefined;
    if (option.required && flag === word) index++;
  }
  return undefined;
}

/** Docker runs a plugin with its whole command line: global flags, the plugin's name, then the rest. */
export function withoutPluginWord(program: AnyCommand, word: string, args: readonly string[]): readonly string[] {
  let index = 0;
  while (args[index]?.startsWith('-')) index += findOption(program.options, args[index])?.required ? 2 : 1;
  if (args[index] !== word) return args;
  program.name(`docker ${word}`);
  return args.toSpliced(index, 1);
}

const optionsWithin = ({ options, commands }: AnyCommand): Option[] => [...options, ...commands.flatMap(optionsWithin)];

/**
 * Rewrites two forms that Docker's tools take and Commander does not: `--tlsverify=false` and `-H=host`.
 * What follows `--` is not ours to read.
 */
export function spellOutFlags(program: AnyCommand, args: readonly string[]): string[] {
  const options = optionsWithin(program);
  const end = args.findIndex((arg, index) => arg === '--' && !findOption(options, args[index - 1])?.required);
  return args.flatMap((arg, index) => {
    if (end >= 0 && index > end) return [arg];
    const [, flag, value] = /^(--[a-z-]+|-[a-zA-Z])=(.*)$/s.exec(arg) ?? [];
    const option = findOption(options, flag);
    if (!option || !flag || value === undefined || findOption(options, args[index - 1])?.required) return [arg];
    if (!option.isBoolean()) return [flag, value];
    if (value === 'false') return findOption(options, `--no-${option.name()}`) ? [`--no-${option.name()}`] : [];
    return value === 'true' ? [flag] : [arg];
  });
}
