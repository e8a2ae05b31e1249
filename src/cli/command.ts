import {
  Command,
  type CommandUnknownOpts,
  type InferCommandArguments,
  type InferOptions,
  Option,
} from '@commander-js/extra-typings';
import { writeStdout } from '../base/stdio.ts';
import type { GlobalFlags } from './global-flags.ts';

/** Any command, for code that serves them all. */
export type AnyCommand = CommandUnknownOpts;

/** One option, or a group of options that several commands share. Declare a group `as const`, to keep its types. */
type Options = Option | readonly Options[];

/** The values that Commander parses from these options. */
export type FlagsOf<Given> =
  Given extends Option<infer Usage, infer Preset, infer Default, infer Parsed, infer Mandatory, infer Choices>
    ? InferOptions<object, Usage, Default, Parsed, Mandatory, Preset, Choices>
    : Given extends readonly [infer First, ...infer Rest]
      ? FlagsOf<First> & FlagsOf<Rest>
      : Record<never, never>;

/** Starts a command from its usage line, such as `uninstall <installation>`, which also types its operands. */
export function command<Usage extends string, const Given extends readonly Options[]>(usage: Usage, ...options: Given) {
  const [name = '', ...operands] = usage.split(' ');
  const created: AnyCommand = new Command(name);
  if (operands.length > 0) created.arguments(operands.join(' '));
  const all = flatten(options);
  const isOverridden = (option: Option) =>
    fallbacks.has(option) && all.some((other) => other.long === option.long && !fallbacks.has(other));
  for (const option of all) if (!isOverridden(option)) created.addOption(option);
  return created as Command<InferCommandArguments<Usage>, FlagsOf<Given>>;
}

const flatten = (options: Options): Option[] => (options instanceof Option ? [options] : options.flatMap(flatten));

const fallbacks = new WeakSet<Option>();

/** Marks options to be left out of any command that has another of the same name. */
export function fallback<Marked extends Options>(options: Marked): Marked {
  for (const option of flatten(options)) fallbacks.add(option);
  return options;
}

export const fallbacksGiven = (command: AnyCommand): Option[] =>
  command.options.filter(
    (option) => fallbacks.has(option) && command.getOptionValue(option.attributeName()) !== undefined,
  );

/** The flags that came before the command's name. */
export const globalFlags = (command: AnyCommand): GlobalFlags => command.optsWithGlobals();

/** A flag that may be given several times. */
export const repeatable = <Usage extends string>(usage: Usage, description: string) =>
  new Option(usage, description).argParser<string[]>((value, earlier = []) => [...earlier, value]);

/** Another spelling of a flag. Both fill one value, so the order in which they were given holds. */
export function alias(usage: string, of: Option): Option {
  const option = new Option(usage).hideHelp();
  option.attributeName = () => of.attributeName();
  option.parseArg = of.parseArg;
  return option;
}

/** `--format`, whose default is the first choice. */
export const formatOption = <const Format extends string>(standard: Format, ...others: Format[]) =>
  new Option('--format <format>', 'Output format').choices([standard, ...others]).default(standard);

export const print = writeStdout;

export function printJson(value: unknown): void {
  print(`${JSON.stringify(value, null, 2)}\n`);
}
