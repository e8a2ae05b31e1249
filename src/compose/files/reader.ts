import { StowageError } from '../../base/errors.ts';
import { decodeText } from '../../base/text/decode.ts';
import { parseYaml } from '../../base/yaml/parse.ts';
import type { SourceText, YamlNode } from '../../base/yaml/tree.ts';
import { type Budget, OverLimit } from '../budget.ts';
import { type DotenvOptions, parseDotenv } from '../dotenv.ts';
import type { ReadFile } from '../options.ts';
import { packagePath } from '../paths.ts';
import type { Cursor } from '../schema/cursor.ts';
import type { Findings } from '../schema/findings.ts';

/** Reads the files that a Compose file names. A failure is reported, and gives nothing. */
export class FileReader {
  readonly #readFile: ReadFile;
  readonly #findings: Findings;
  readonly #budget: Budget;
  readonly #texts = new Map<string, SourceText | undefined>();
  readonly #trees = new Map<string, YamlNode | undefined>();

  constructor(readFile: ReadFile, findings: Findings, budget: Budget) {
    this.#budget = budget;
    this.#readFile = readFile;
    this.#findings = findings;
  }

  /** `at` is the key that names the file. Without it, a missing file is no error. */
  yaml(path: string, at?: Cursor): YamlNode | undefined {
    if (!this.#trees.has(path)) this.#trees.set(path, this.#parse(path, at, parseYaml));
    return this.#trees.get(path);
  }

  dotenv(path: string, at: Cursor | undefined, options: DotenvOptions): ReadonlyMap<string, string | undefined> {
    return this.#parse(path, at, (source) => parseDotenv(source, { ...options, budget: this.#budget })) ?? new Map();
  }

  #read(path: string): SourceText | undefined {
    if (!this.#texts.has(path)) {
      const found = this.#readFile(path);
      this.#texts.set(path, found && { file: found.file, text: decodeText(found.bytes, found.file) });
    }
    return this.#texts.get(path);
  }

  #parse<T>(path: string, at: Cursor | undefined, parse: (source: SourceText) => T): T | undefined {
    const inside = packagePath(path);
    if (inside === undefined) {
      return at?.failHere(`names ${path}, which is outside the package`, 'Move the file into the package.');
    }
    try {
      const source = this.#read(inside);
      if (source) {
        this.#budget.spend(
          'characters',
          source.text.length,
          at ?? { subject: 'this file', place: { file: source.file } },
        );
        return parse(source);
      }
      return at?.failHere(`names ${inside}, which is not in the package`, 'Add the file, or correct its path.');
    } catch (error) {
      if (!(error instanceof StowageError) || error instanceof OverLimit) throw error;
      for (const problem of error.problems) this.#findings.report({ ...problem, place: problem.place ?? at?.place });
      return undefined;
    }
  }
}
