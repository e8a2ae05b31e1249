import { remembered } from '../../base/remembered.ts';
import { parseYaml } from '../../base/yaml/parse.ts';
import type { SourceText, YamlNode } from '../../base/yaml/tree.ts';
import { Budget } from '../budget.ts';
import type { ReadFile } from '../options.ts';
import { Cursor, type ValueNode } from '../schema/cursor.ts';
import { documentDefinition } from '../schema/document.ts';
import { Findings } from '../schema/findings.ts';
import { warnOfStrayField } from '../schema/unread.ts';
import { type Scope, substitute } from '../variables/substitute.ts';
import { FileReader } from './reader.ts';

/** One Compose file of a project, with what is needed to read it. */
export interface ComposeFile {
  /** Its path in the package. The main file's is empty. */
  readonly path: string;
  readonly tree: YamlNode;
  /** Where its relative paths start. */
  readonly folder: string;
  readonly scope: Scope;
  readonly reader: FileReader;
  readonly findings: Findings;
  readonly budget: Budget;
}

/** One command loads a file several times, with different values, and parsing is most of each load. */
const treeOf = remembered(parseYaml);

export function openMain(source: SourceText, scope: Scope, readFile: ReadFile): ComposeFile {
  const findings = new Findings(source.file);
  const budget = new Budget();
  return {
    path: '',
    tree: treeOf(source),
    folder: '.',
    scope,
    reader: new FileReader(readFile, findings, budget),
    findings,
    budget,
  };
}

export const childOf = (node: ValueNode | undefined, key: string): ValueNode | undefined =>
  node?.kind === 'map' ? node.entries.get(key)?.value : undefined;

export const cursorIn = (file: ComposeFile, ...path: string[]) => new Cursor(file, path);

/** Reads all but the services, which come back as they were written. */
export function readTopLevel(file: ComposeFile) {
  const { tree, scope } = file;
  const at = cursorIn(file);
  if (tree.kind === 'null') return at.fail(tree, 'is empty', 'Add a "services" section.');
  if (tree.kind !== 'map') return at.expectedShape(tree, 'a mapping');
  const entries = new Map(tree.entries);
  // With no manifests, it may just hold an anchor for the services.
  if (entries.has('x-kubernetes') && !childOf(childOf(tree, 'x-kubernetes'), 'manifests')) {
    warnOfStrayField(tree, 'x-kubernetes', [], at);
    entries.delete('x-kubernetes');
  }
  for (const [key, entry] of entries) {
    if (key !== 'services') entries.set(key, { ...entry, value: substitute(entry.value, at.child(key), scope) });
  }
  const services = childOf(tree, 'services');
  if (services?.kind === 'map')
    file.budget.spend('services', services.entries.size, at.child('services').spender(services));
  return documentDefinition.read({ ...tree, entries }, at);
}
