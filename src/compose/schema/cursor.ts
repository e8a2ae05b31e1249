import type { Place, Problem } from '../../errors.ts';
import type { YamlNode } from '../../yaml/tree.ts';

export type KeyPath = readonly (string | number)[];

/** A node after substitution. */
export type ValueNode = YamlNode & {
  /** What gave the values that went into it. */
  readonly origin?: string;
  /** Its substitution failed and has been reported, so it is not to be judged again. */
  readonly failed?: boolean;
};

/** What reading learns besides the model. */
export class Findings {
  readonly #problems = new Map<string, Problem>();
  readonly #places = new Map<string, Place>();

  /** One mistake can be reached by many paths, through anchors and `extends`: `reason` tells repeats apart. */
  report(problem: Problem, reason = problem.message): void {
    const key = JSON.stringify([problem.place, reason]);
    if (!this.#problems.has(key)) this.#problems.set(key, problem);
  }

  /** File by file, from the top down. */
  get problems(): Problem[] {
    const problems = [...this.#problems.values()];
    const files = [...new Set(problems.map(({ place }) => place?.file))];
    return problems.sort(
      ({ place: a }, { place: b }) =>
        files.indexOf(a?.file) - files.indexOf(b?.file) ||
        (a?.line ?? 0) - (b?.line ?? 0) ||
        (a?.column ?? 0) - (b?.column ?? 0),
    );
  }

  locate(path: KeyPath, place: Place): void {
    this.#places.set(path.join('\0'), place);
  }

  placeOf(path: KeyPath): Place | undefined {
    return this.#places.get(path.join('\0')) ?? (path.length > 0 ? this.placeOf(path.slice(0, -1)) : undefined);
  }
}

/** Where in a Compose file a value is being read. */
export class Cursor {
  readonly findings: Findings;
  /** The folder, within the package, that this file's relative paths start from. */
  readonly folder: string;
  readonly path: KeyPath;

  constructor(findings: Findings, folder: string, path: KeyPath = []) {
    this.findings = findings;
    this.folder = folder;
    this.path = path;
  }

  /** Steps down to a key, and remembers its place if one is given. */
  child(key: string | number, place?: Place): Cursor {
    const path = [...this.path, key];
    if (place) this.findings.locate(path, place);
    return new Cursor(this.findings, this.folder, path);
  }

  /** Reports a problem whose subject is this key: `services.web.image` + `must be text`. */
  fail(
    { place, origin, failed }: Pick<ValueNode, 'place' | 'origin' | 'failed'>,
    reason: string,
    hint?: string,
  ): undefined {
    if (failed) return;
    const message = `${formatPath(this.path)} ${reason}${origin ? ` (from ${origin})` : ''}`;
    this.findings.report({ message, place, hint }, reason);
  }

  expected(node: ValueNode, what: string, hint?: string): undefined {
    return this.fail(node, `must be ${what}, got ${describe(node)}`, hint);
  }

  /** For values that may be secret, and so are never quoted. */
  expectedShape(node: ValueNode, what: string, hint?: string): undefined {
    return this.fail(node, `must be ${what}, got ${SHAPES[node.kind]}`, hint);
  }
}

const SHAPES = { null: 'nothing', scalar: 'a single value', list: 'a list', map: 'a mapping' };

const describe = (node: ValueNode) => (node.kind === 'scalar' ? JSON.stringify(node.text) : SHAPES[node.kind]);

export function formatPath(path: KeyPath): string {
  const steps = path.map((key, index) => (typeof key === 'number' ? `[${key}]` : index > 0 ? `.${key}` : key));
  return steps.join('') || 'the Compose file';
}
