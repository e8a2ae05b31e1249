import { findOption } from '../arguments.ts';
import type { AnyCommand } from '../command.ts';

/** Lists what an operand of this name can be, such as the installations for `<installation>`. */
export type OperandLister = (
  operand: string,
  command: AnyCommand,
  earlier: readonly string[],
) => Promise<readonly string[]>;

type Candidate = readonly [word: string, description?: string];

// The directives of Cobra's protocol, which the Docker CLI speaks to its plugins.
const FILES_ALLOWED = ':0';
const NO_FILES = ':4';

/** What may stand in place of the last word: one candidate a line, then a directive. */
export async function complete(program: AnyCommand, words: readonly string[], list?: OperandLister): Promise<string> {
  const current = words.at(-1) ?? '';
  const matches = (await candidates(program, words.slice(0, -1), current, list)).filter(([word]) =>
    word.startsWith(current),
  );
  return [...matches.map((match) => match.join('\t')), matches.length > 0 ? NO_FILES : FILES_ALLOWED, ''].join('\n');
}

async function candidates(
  program: AnyCommand,
  before: string[],
  current: string,
  list?: OperandLister,
): Promise<Candidate[]> {
  let command = program;
  const operands: string[] = [];
  for (let word = before.shift(); word !== undefined; word = before.shift()) {
    const option = findOption(command.options, word);
    const next = command.commands.find((child) => [child.name(), ...child.aliases()].includes(word));
    if (option?.required) {
      if (before.length === 0) return plain(option.argChoices);
      command.setOptionValue(option.attributeName(), before.shift());
    } else if (next) command = next;
    else if (!word.startsWith('-')) operands.push(word);
  }

  const help = command.createHelp();
  if (current.startsWith('-')) {
    return help
      .visibleOptions(command)
      .flatMap(({ long, description }) => (long ? [[long, description] as const] : []));
  }
  if (command.commands.length > 0)
    return help.visibleCommands(command).map((child) => [child.name(), child.description()]);
  const last = command.registeredArguments.at(-1);
  const operand = command.registeredArguments[operands.length] ?? (last?.variadic ? last : undefined);
  return plain(operand && (operand.argChoices ?? (await list?.(operand.name(), command, operands))));
}

const plain = (words: readonly string[] = []): Candidate[] => words.map((word) => [word]);
