import type { Parameter } from '../../actions/catalog/definitions.ts';
import { StowageError } from '../../base/errors.ts';
import { oneLine } from './print.ts';

/** What is wrong with an answer, as the end of a sentence about it, or nothing. */
type Check = (answer: string) => string | undefined;

interface Option<T> {
  readonly value: T;
  readonly label: string;
  readonly hint?: string;
}

// Standard output is for results, so questions still show when it is redirected.
const output = process.stderr;
const clack = () => import('@clack/prompts');

export const canAsk = (): boolean => Boolean(process.stdin.isTTY && output.isTTY);

function answered<T extends string | number | boolean>(answer: T | symbol): T {
  if (typeof answer !== 'symbol') return answer;
  // The user pressed Ctrl-C or Escape.
  process.exitCode = 130;
  throw new StowageError('cancelled, and nothing was written', { code: 'canceled' });
}

/** Enter alone takes the suggestion. */
export async function askText(message: string, suggestion: string | undefined, check?: Check): Promise<string> {
  const answer = await (await clack()).text({
    message: oneLine(message),
    placeholder: suggestion && oneLine(suggestion),
    defaultValue: suggestion,
    validate: (typed) => {
      const fault = check?.(typed || suggestion || '');
      return fault && oneLine(`This ${fault}`);
    },
    output,
  });
  return answered<string>(answer) ?? '';
}

export async function askChoice<T>(message: string, options: readonly Option<T>[], initial?: T): Promise<T> {
  const index = await (await clack()).select({
    message: oneLine(message),
    options: options.map(({ label, hint }, value) => ({ value, label: oneLine(label), hint: hint && oneLine(hint) })),
    initialValue: Math.max(
      0,
      options.findIndex(({ value }) => value === initial),
    ),
    output,
  });
  const chosen = options[answered<number>(index)];
  if (!chosen) throw new StowageError(`there is nothing to choose for "${message}"`);
  return chosen.value;
}

/** Enter alone means no. */
export const askYesNo = async (message: string): Promise<boolean> =>
  answered<boolean>(await (await clack()).confirm({ message: oneLine(message), initialValue: false, output }));

/** One key answers. Enter gives nothing, and shows as the first. */
export async function askKey(message: string, labels: Readonly<Record<string, string>>): Promise<string | undefined> {
  const options = Object.entries(labels).map(([value, label]) => ({ value, label }));
  return answered<string>(await (await clack()).selectKey({ message: oneLine(message), options, output }));
}

export const showTitle = async (title: string): Promise<void> => (await clack()).intro(title, { output });

export const showNote = async (title: string, lines: readonly string[]): Promise<void> =>
  (await clack()).note(lines.join('\n'), title, { output });

/** Asks until the answer passes `check`. Throws on Ctrl-C. */
export function askParameter(service: string, parameter: Parameter, check: Check): Promise<string> {
  const { name, description, type, defaultValue, values } = parameter;
  const message = `${service}.${name}${description && `: ${description}`}`;
  if (type !== 'enum') {
    return askText(message, defaultValue, (answer) =>
      answer === '' && defaultValue === undefined ? 'cannot be empty' : check(answer),
    );
  }
  const options = values.map(({ value, description }) => ({
    value,
    label: value,
    hint: description === value ? '' : description,
  }));
  if (defaultValue !== undefined && !values.some(({ value }) => value === defaultValue)) {
    options.unshift({ value: defaultValue, label: defaultValue || '(none)', hint: '' });
  }
  return askChoice(message, options, defaultValue);
}
