import type { Warn } from '../src/base/errors.ts';
import { beforeExit } from '../src/base/report.ts';
import { Redactor } from '../src/base/text/redactor.ts';
import { warningBuffer } from '../src/compose/warnings/digest.ts';
import { VARIABLES } from '../src/package/installer/contract.ts';

// Not every client masks what an installer prints, and the messages of a server may quote what it was sent.
const secrets: (Buffer | string)[] = [];
const pieces: string[] = [];
let redactor: Redactor | undefined;

/** Masks `values` in all later output. `theirPieces`, fragments of them, are masked only in errors and warnings. */
export function conceal(values: readonly (Buffer | string)[], theirPieces: readonly string[] = []): void {
  secrets.push(...values);
  pieces.push(...theirPieces);
  redactor = undefined;
}

export function concealed(): Redactor {
  redactor ??= new Redactor(secrets);
  return redactor;
}

export const problemRedactor = (): Redactor => new Redactor([...secrets, ...pieces]);

const warnings = warningBuffer(
  (text) => process.stderr.write(text),
  () => process.env[VARIABLES.allWarnings] === 'true',
);
let isGathering = true;
beforeExit(warnings.flush);

/** Warnings are gathered while a plan is made, so that each cause is told once. From here on each is told at once. */
export function stopGathering(): void {
  isGathering = false;
  warnings.flush();
}

export function print(text: string): void {
  warnings.flush();
  process.stdout.write(concealed().text(text));
}

export function printJson(value: unknown): void {
  warnings.flush();
  const masked = (_key: string, member: unknown) => (typeof member === 'string' ? concealed().text(member) : member);
  process.stdout.write(`${JSON.stringify(value, masked, 2)}\n`);
}

export const warn: Warn = (warning) => {
  warnings.warn(problemRedactor().problem(warning));
  if (!isGathering) warnings.flush();
};
