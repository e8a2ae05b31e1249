import type { Place } from '../../base/errors.ts';
import type { YamlNode } from '../../base/yaml/tree.ts';
import type { Budget } from '../budget.ts';
import type { Findings, KeyPath } from './findings.ts';

/** A node after substitution. */
export type ValueNode = YamlNode & {
  /** What gave the values that went into it. */
  readonly origin?: string;
  /** It had a `$`, so its quotes say nothing of its type. */
  readonly isSubstituted?: boolean;
  /** Its substitution failed and has been reported, so it is not to be judged again. */
  readonly failed?: boolean;
};

/** What the cursors of one file share. */
interface Reading {
  readonly findings: Findings;
  readonly budget: Budget;
  readonly folder: string;
}

/** Where in a Compose file a value is being read. */
export class Cursor {
  readonly findings: Findings;
  readonly budget: Budget;
  /** The folder, within the package, that this file's relative paths start from. */
  readonly folder: string;
  readonly path: KeyPath;
  readonly #place?: Place;

  constructor({ findings, budget, folder }: Reading, path: KeyPath = [], place?: Place) {
    this.findings = findings;
    this.budget = budget;
    this.folder = folder;
    this.path = path;
    this.#place = place;
  }

  get place(): Place {
    return this.#place ?? this.findings.placeOf(this.path);
  }

  get subject(): string {
    return formatPath(this.path);
  }

  /** This key as the one that spends from the budget, at the place of a value. */
  spender({ place }: Pick<ValueNode, 'place'>): Cursor {
    return new Cursor(this, this.path, place);
  }

  /** The same key, with the place of one value that was read from it. */
  pointingAt(value: object): Cursor {
    return new Cursor(this, this.path, this.findings.sourceOf(value)?.place);
  }

  /** Steps down to a key, and remembers its place if one is given. */
  child(key: string | number, place?: Place): Cursor {
    const path = [...this.path, key];
    if (place) this.findings.locate(path, place);
    return new Cursor(this, path);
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

  failHere(reason: string, hint?: string): undefined {
    return this.fail({ place: this.place }, reason, hint);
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
