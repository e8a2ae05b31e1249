import * as v from 'valibot';
import { errorMessage, type Place, StowageError, throwProblems } from '../errors.ts';
import { readIfPresent } from '../files/read.ts';
import { decodeText } from '../text/decode.ts';

/** Reads and checks a JSON file. One that is missing or empty gives `undefined`. */
export function readJsonFile<Schema extends v.GenericSchema>(file: string, schema: Schema) {
  const bytes = readIfPresent(file);
  return bytes?.length ? checkShape(parseJson(bytes, file), schema, file) : undefined;
}

export function parseJson(bytes: Uint8Array, file: string): unknown {
  const text = decodeText(bytes, file);
  try {
    return JSON.parse(text);
  } catch (cause) {
    // The parser's own message quotes the text, which may hold secrets.
    throw new StowageError('this is not valid JSON', { place: placeOf(cause, text, file) });
  }
}

/** Gives back the very value that it was given, so unknown keys survive. Messages never quote a value. */
export function checkShape<Schema extends v.GenericSchema>(
  value: unknown,
  schema: Schema,
  file: string,
): v.InferInput<Schema> {
  const { issues = [] } = v.safeParse(schema, value, { message: describe });
  throwProblems(
    issues.map((issue) => ({ message: `${v.getDotPath(issue) ?? 'the document'} ${issue.message}`, place: { file } })),
  );
  return value as v.InferInput<Schema>;
}

const NOUNS: Readonly<Record<string, string>> = {
  Array: 'a list',
  Object: 'an object',
  boolean: 'true or false',
  number: 'a number',
  string: 'text',
};

function describe({ input, expected }: v.BaseIssue<unknown>): string {
  return input === undefined ? 'is missing' : `must be ${NOUNS[expected ?? ''] ?? expected}`;
}

function placeOf(error: unknown, text: string, file: string): Place {
  const offset = /position (\d+)/.exec(errorMessage(error))?.[1];
  if (offset === undefined) return { file };
  const lines = text.slice(0, Number(offset)).split('\n');
  return { file, line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 };
}
