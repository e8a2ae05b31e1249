// Handlebars is slow to load, so reach this file with `await import()`.
import Handlebars from 'handlebars';
import { errorMessage, type Place, StowageError, type Warn } from '../../base/errors.ts';
import type { SourceText } from '../../base/yaml/tree.ts';
import { Overrun, TemplateBudget } from '../budget.ts';
import { instrument, METER_HELPER, meter, type Position, PRINT_HELPER } from './instrument.ts';

interface HandlebarsOptions {
  /** Whether printing a missing key fails, or prints nothing. Sections and conditions may always test for one. */
  readonly missingKey: 'error' | 'default';
  /** Hears of each missing key that is not an error. */
  readonly warn?: Warn;
  /** The way out that a fault in the template is reported with. */
  readonly hint?: string;
  /** Shared by the templates of one run. */
  readonly budget?: TemplateBudget;
}

/** A statement takes Handlebars about as long as this many steps take a Go template. */
const STATEMENT_STEPS = 2;

const engine = Handlebars.create();
engine.unregisterHelper('log');
engine.registerHelper('eq', (left: unknown, right: unknown) => left === right);

/** Renders Handlebars, and so Mustache, with no HTML escaping. */
export function renderHandlebars(source: SourceText, data: unknown, options: HandlebarsOptions): string {
  const placeOf = ({ line, column }: Position): Place => ({
    file: source.file,
    line: line + (source.firstLine ?? 1) - 1,
    column: column + 1,
  });
  const fail = (message: string, position?: Position): never => {
    throw new StowageError(message, {
      place: position ? placeOf(position) : { file: source.file },
      hint: options.hint,
    });
  };
  const { budget = new TemplateBudget() } = options;
  budget.allow(source.text.length);
  let running: Position | undefined;
  const enter = (statements: number, characters: number, line: number, column: number): string => {
    running = { line, column };
    budget.step(statements * STATEMENT_STEPS);
    budget.make(characters);
    return '';
  };
  const missing = new Set<string>();
  const print = (value: unknown, key: string, line: number, column: number): string => {
    if (value === undefined && key && !missing.has(`${line}:${column}`)) {
      missing.add(`${line}:${column}`);
      const problem = { message: `"${key}" is not set`, place: placeOf({ line, column }) };
      if (options.missingKey === 'error') throw new StowageError(problem.message, problem);
      options.warn?.(problem);
    }
    const text = String(value ?? '');
    budget.make(text.length);
    return text;
  };

  const program = parse(source.text, fail);
  instrument(program, fail);
  try {
    // White space is settled first, as the meter's calls would count as something on their lines.
    meter(engine.parse(program as unknown as string));
    // With `compat`, a section sees the names around it, as in Mustache.
    return engine.compile(program, {
      noEscape: true,
      compat: true,
      ignoreStandalone: true,
      knownHelpers: { log: false },
    })(data, {
      helpers: { [PRINT_HELPER]: print, [METER_HELPER]: enter },
      // Saying so outright keeps Handlebars from logging each refusal.
      allowProtoMethodsByDefault: false,
      allowProtoPropertiesByDefault: false,
    });
  } catch (error) {
    if (error instanceof StowageError) throw error;
    if (error instanceof Overrun) {
      throw new StowageError(error.message, { place: running && placeOf(running), hint: error.hint });
    }
    return fail(errorMessage(error), positionOf(error));
  }
}

function parse(text: string, fail: (message: string, position?: Position) => never): hbs.AST.Program {
  try {
    return engine.parseWithoutProcessing(text);
  } catch (error) {
    const position = positionOf(error);
    if (position) return fail(errorMessage(error).replace(/ - \d+:\d+$/, ''), position);
    const found = /got '(\w+)'$/.exec(errorMessage(error))?.[1];
    return fail(`invalid Handlebars: unexpected ${found === 'EOF' ? 'end of file' : 'text'}`, lexerPosition());
  }
}

function positionOf(error: unknown): Position | undefined {
  if (!(error instanceof Handlebars.Exception) || error.lineNumber === undefined) return undefined;
  return { line: error.lineNumber, column: error.column };
}

/** A grammar error carries no column; only the shared lexer, which has no declared type, knows where it stopped. */
function lexerPosition(): Position {
  const { first_line: line, first_column: column } = Reflect.get(Handlebars, 'Parser').lexer.yylloc;
  return { line, column };
}
