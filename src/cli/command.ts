import { Command, Option } from 'commander';
import { writeStdout } from '../base/stdio.ts';

const spares = new WeakSet<Option>();

/** A flag that is left out of a command which has its own flag of that name. */
export function spare(option: Option): Option {
  spares.add(option);
  return option;
}

export const sparesGiven = (command: Command): Option[] =>
  command.options.filter(
    (option) => spares.has(option) && command.getOptionValue(option.attributeName()) !== undefined,
  );

/** Starts a command from its usage line, such as `uninstall <installation>`. */
export function command(usage: string, ...options: readonly (Option | readonly Option[])[]): Command {
  const [name = '', ...operands] = usage.split(' ');
  const created = new Command(name);
  if (operands.length > 0) created.arguments(operands.join(' '));
  const all = options.flat();
  const yields = (option: Option) =>
    spares.has(option) && all.some((other) => other.long === option.long && !spares.has(other));
  for (const option of all) if (!yields(option)) created.addOption(option);
  return created;
}

/** A flag that may be given several times. */
export const repeatable = (flags: string, description: string): Option =>
  new Option(flags, description).argParser((value, earlier: string[] = []) => [...earlier, value]);

/** Another spelling of a flag. Both fill one value, so the order in which they were given holds. */
export function alias(flags: string, of: Option): Option {
  const option = new Option(flags).hideHelp();
  option.attributeName = () => of.attributeName();
  option.parseArg = of.parseArg;
  return option;
}

export const formatOption = (...choices: [standard: string, ...others: string[]]): Option =>
  new Option('--format <format>', 'Output format').choices(choices).default(choices[0]);

export const print = writeStdout;

export function printJson(value: unknown): void {
  print(`${JSON.stringify(value, null, 2)}\n`);
}
