import { Document, isCollection, isMap, isNode, isPair, isSeq, type Pair, visit, YAMLMap } from 'yaml';

/** The lines of one key and its value, without the comments above it. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

const indentOf = (line = '') => line.search(/\S|$/);
const isBlank = (line: string | undefined) => line?.trim() === '';

/** A YAML file as lines, in which entries can be replaced, and added in the file's own style. */
export class Layout {
  readonly #text: string;
  readonly #lines: readonly string[];
  readonly #style: { readonly indent: number; readonly indentSeq: boolean };
  readonly #edits: (Span & { readonly lines: readonly string[] })[] = [];

  constructor(text: string, document: Document) {
    this.#text = text;
    this.#lines = text.replace(/\n$/, '').split('\n');
    const [ofMap = 2, ofList = 2] = [isMap, isSeq].map((isKind) => this.#firstStep(document, isKind));
    this.#style = { indent: Math.max(1, ofMap), indentSeq: ofList > 0 };
  }

  /** How far the first mapping or list that is a key's value is indented. */
  #firstStep(document: Document, isKind: (node: unknown) => boolean): number | undefined {
    const columnOf = (node: unknown) => indentOf(this.#lines[this.#lineOf(node)]);
    let step: number | undefined;
    visit(document, {
      Pair(_, { key, value }) {
        if (!isCollection(value) || !isKind(value) || value.flow) return undefined;
        const [first] = value.items;
        step = columnOf(isPair(first) ? first.key : first) - columnOf(key);
        return visit.BREAK;
      },
    });
    return step;
  }

  get length(): number {
    const marker = this.#lines.findLastIndex((line) => /^\.\.\.\s*$/.test(line));
    return marker < 0 ? this.#lines.length : marker;
  }

  #lineOf(node: unknown): number {
    const offset = (isNode(node) && node.range?.[0]) || 0;
    return this.#text.slice(0, offset).split('\n').length - 1;
  }

  linesIn({ start, end }: Span): string[] {
    return this.#lines.slice(start, end);
  }

  replace(span: Span, lines: readonly string[]): void {
    this.#edits.push({ ...span, lines });
  }

  /** A mapping that is written a key to a line, and ends before the line `limit`. */
  blockOf(map: YAMLMap, limit: number) {
    const lines = this.#lines;
    const starts = map.items.map(({ key }) => this.#lineOf(key));
    const column = indentOf(lines[starts[0] ?? 0]);
    const isComment = (line = '') => line.trimStart().startsWith('#') && indentOf(line) <= column;
    const spanAt = (index: number): Span => {
      const start = starts[index] ?? 0;
      let end = starts[index + 1] ?? limit;
      while (end > start + 1 && (isBlank(lines[end - 1]) || isComment(lines[end - 1]))) end--;
      return { start, end };
    };
    const isSpaced = starts.length > 1 ? isBlank(lines[spanAt(starts.length - 2).end]) : undefined;
    return {
      spanOf: (pair: Pair) => spanAt(map.items.indexOf(pair)),

      linesOf: (pair: Pair): string[] => {
        const document = new Document(undefined, { schema: 'failsafe' });
        document.contents = Object.assign(new YAMLMap(), { items: [pair] });
        const text = document.toString({
          ...this.#style,
          lineWidth: 0,
          flowCollectionPadding: false,
          verifyAliasOrder: false,
        });
        const written = text
          .replace(/\n$/, '')
          .split('\n')
          .map((line) => line && ' '.repeat(column) + line);
        // The only entry so far does not show the file's style, so the new one keeps its own.
        return isSpaced === undefined || written[0] !== '' ? written : written.slice(1);
      },

      append: (added: readonly string[]) => {
        const { end } = spanAt(starts.length - 1);
        this.replace({ start: end, end }, isSpaced ? ['', ...added] : added);
      },

      /** With one of the gaps around it, and the comment that it came with. */
      remove: ({ start, end }: Span, comment = '') => {
        const own = comment
          .split('\n')
          .filter(Boolean)
          .map((line) => `#${line}`.trimEnd());
        const hasComment = own.every((line, index) => lines[start - own.length + index]?.trim() === line);
        let [from, to] = [hasComment ? start - own.length : start, end];
        if (start === starts[0]) while (to < limit && isBlank(lines[to])) to++;
        else while (isBlank(lines[from - 1])) from--;
        this.replace({ start: from, end: to }, []);
      },
    };
  }

  toString(): string {
    if (this.#edits.length === 0) return this.#text;
    const result: string[] = [];
    let next = 0;
    for (const { start, end, lines } of this.#edits.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
      result.push(...this.#lines.slice(next, start), ...lines);
      next = Math.max(next, end);
    }
    return [...result, ...this.#lines.slice(next), ''].join('\n');
  }
}
