import { Composer, type CST, type Document, isScalar, Lexer, LineCounter, Parser, type YAMLError } from 'yaml';
import { type Place, type Problem, StowageError, throwProblems } from '../errors.ts';
import { buildTree, tooDeep } from './build-tree.ts';
import { MAX_NESTING, MAX_TOKENS, MAX_YAML_CHARACTERS } from './limits.ts';
import type { SourceText, YamlNode } from './tree.ts';

/** Reads one YAML document. Empty documents around it are ignored, and no document at all is null. */
export function parseYaml(source: SourceText): YamlNode {
  const { documents, placeAt } = compose(source);
  const [document, extra] = documents;
  if (extra) {
    throw new StowageError('a second YAML document starts here, but only one is expected', {
      place: placeAt(extra.range[0]),
      hint: 'Remove the "---" line, or move what follows to its own file.',
    });
  }
  return document ? buildTree(document.contents, placeAt) : { kind: 'null', place: placeAt(0) };
}

/** Reads every document that is not empty. */
export function parseYamlStream(source: SourceText): YamlNode[] {
  const { documents, placeAt } = compose(source);
  return documents.map(({ contents }) => buildTree(contents, placeAt));
}

function compose(source: SourceText) {
  const { file, text, firstLine = 1 } = source;
  if (text.length > MAX_YAML_CHARACTERS) {
    throw new StowageError(`the file is larger than the limit of ${MAX_YAML_CHARACTERS / 2 ** 20} MiB for YAML`, {
      place: { file },
    });
  }
  const lines = new LineCounter();
  const placeAt = (offset: number): Place => {
    const { line, col } = lines.linePos(offset);
    return { file, line: line + firstLine - 1, column: col };
  };
  // The library's check for repeated keys takes quadratic time, so `buildTree` makes its own.
  const composer = new Composer({ schema: 'failsafe', uniqueKeys: false, resolveKnownTags: false });
  const documents = [...composer.compose(tokenize(text, lines, placeAt), true, text.length)];

  // What follows a syntax error is mostly its echo.
  const error = documents.flatMap(({ errors }) => errors).sort((a, b) => a.pos[0] - b.pos[0])[0];
  if (error) throwProblems([explain(error, text, placeAt(error.pos[0]))]);

  return { documents: documents.filter((candidate) => !isEmpty(candidate)), placeAt };
}

/** Watches the depth while reading, as the later stages recurse. */
function* tokenize(text: string, lines: LineCounter, placeAt: (offset: number) => Place): Generator<CST.Token> {
  const parser = new Parser(lines.addNewLine);
  lines.addNewLine(0);
  let tokens = 0;
  for (const lexeme of new Lexer().lex(text)) {
    if (++tokens > MAX_TOKENS) {
      const message = `the file holds more than the limit of ${MAX_TOKENS.toLocaleString('en')} YAML tokens`;
      throw new StowageError(message, { place: placeAt(parser.offset) });
    }
    for (const token of parser.next(lexeme)) {
      yield token;
      if (token.type === 'error') return;
    }
    // The stack also holds the document and the scalar being read.
    if (parser.stack.length > MAX_NESTING + 2) throw tooDeep(placeAt(parser.offset));
  }
  yield* parser.end();
}

const isEmpty = ({ contents }: Document.Parsed) =>
  contents === null || (isScalar(contents) && contents.type === 'PLAIN' && contents.source === '');

function explain(error: YAMLError, text: string, place: Place): Problem {
  const [offset] = error.pos;
  const line = text.slice(text.lastIndexOf('\n', offset - 1) + 1, offset + 1);
  if (line.endsWith('${')) {
    const hint = 'Put quotes around the value, as in ["${name}"].';
    return { message: 'a variable inside [ ] or { } is not valid YAML without quotes', place, hint };
  }
  const [wholeLine = ''] = text.slice(offset + 1 - line.length).split('\n', 1);
  if (/[:-]\u00a0|^ *\u00a0/.test(wholeLine)) {
    return { message: 'this line has a no-break space where YAML needs a space', place, hint: 'Type it again.' };
  }
  if (wholeLine.startsWith('```')) return { message: 'a Markdown fence is not YAML', place, hint: 'Remove the line.' };
  if (error.code === 'TAB_AS_INDENT') {
    return { message: 'YAML cannot be indented with tabs', place, hint: 'Use spaces.' };
  }
  // The library quotes the text that it stumbled on after a colon, and that text may be a secret.
  const reason = error.message
    .replace(/(?:: |(?<=escape sequence) ).*$/s, '')
    .replace(/^[A-Z](?=[a-z])/, (first) => first.toLowerCase());
  return { message: `invalid YAML: ${reason}`, place, hint: HINTS.get(error.code) };
}

const HINTS = new Map([
  ['BLOCK_AS_IMPLICIT_KEY', 'Check the indentation, and put quotes around a value that holds ": ".'],
  ['BAD_SCALAR_START', 'Put quotes around the value.'],
  ['BAD_DQ_ESCAPE', 'Double the backslash, or use single quotes.'],
]);
