import { type Document, isCollection, isMap, isScalar, parseDocument, Scalar } from 'yaml';
import { StowageError, type Warn } from '../../base/errors.ts';
import { emitYaml } from '../../base/yaml/emit.ts';
import { parseYaml } from '../../base/yaml/parse.ts';
import type { SourceText } from '../../base/yaml/tree.ts';
import type { Metadata } from '../package.ts';
import { groupsOf } from '../parameters/values.ts';
import type { Chart } from './chart.ts';

/** No scalar is converted on the way, so those that are not changed keep their spelling. */
function edit(source: SourceText, change: (document: Document) => void): string {
  const { kind, place } = parseYaml(source);
  if (kind !== 'map' && kind !== 'null') {
    throw new StowageError('this must be a mapping', { place, hint: 'Correct the file, or remove it.' });
  }
  const document: Document = parseDocument(source.text, { schema: 'failsafe' });
  if (!isMap(document.contents) || document.contents.items.length === 0) document.contents = document.createNode({});
  change(document);
  try {
    return document.toString({ lineWidth: 0, doubleQuotedAsJSON: true });
  } catch (cause) {
    const hint = 'Write the value out in place of the alias.';
    throw new StowageError('an alias refers to a value that is removed', { place: { file: source.file }, hint, cause });
  }
}

/** Text that no reader takes for anything else. With `typed`, what prints back unchanged is a number or a boolean. */
function scalar(text: string, typed = false): Scalar {
  const node = new Scalar(text);
  const isPlain = emitYaml(text) === `${text}\n` || (typed && /^(true|false|0|-?[1-9]\d{0,14})$/.test(text));
  node.type = isPlain ? Scalar.PLAIN : Scalar.QUOTE_DOUBLE;
  return node;
}

function setPath(document: Document, name: string, value: Scalar): void {
  const path = name.split('.');
  for (const [depth, key] of path.entries()) {
    const parent = document.getIn(path.slice(0, depth), true);
    if (!isMap(parent)) return;
    const isLast = depth === path.length - 1;
    const old = parent.get(key, true);
    if (isLast && isScalar(old)) Object.assign(value, { comment: old.comment, anchor: old.anchor });
    if (isLast || !isMap(old))
      parent.set(parent.has(key) ? key : scalar(key), isLast ? value : document.createNode({}));
  }
}

/** Sets the chart's values. Other keys, and comments, stay. */
export function valuesFile(existing: SourceText, { values, fixed, secrets }: Chart, warn: Warn): string {
  const text = edit(existing, (document) => {
    for (const name of fixed.filter((each) => document.hasIn(each.split('.')))) {
      document.deleteIn(name.split('.'));
      for (const group of groupsOf(name).reverse()) {
        const node = document.getIn(group.split('.'), true);
        if (isCollection(node) && node.items.length === 0) document.deleteIn(group.split('.'));
      }
    }
    for (const [name, value] of values) {
      const old = document.getIn(name.split('.'));
      // Where the application has no value to offer, the user's stays.
      if (old !== undefined && (value === null || secrets.includes(name))) continue;
      if (old !== undefined && old !== value && old !== 'null') {
        warn({ message: `"${name}" had another value, which is replaced`, place: { file: existing.file } });
      }
      setPath(
        document,
        name,
        value === null ? Object.assign(new Scalar('null'), { type: Scalar.PLAIN }) : scalar(value, true),
      );
    }
  });
  // JSON leaves these as they are, and YAML does not allow them so.
  return text.replace(/[\u007f-\u009f\u2028\u2029\ufffe\uffff]|(?<!^)\ufeff/g, (found) => emitYaml(found).slice(1, -2));
}

/** Sets what the metadata says. Other keys, and comments, stay. */
export function chartFile(existing: SourceText, metadata: Metadata, warn: Warn): string {
  const { name, version, description, maintainers } = metadata;
  const isVersion = /^v?\d+(\.\d+){0,2}(-[\da-z-]+(\.[\da-z-]+)*)?(\+[\da-z-]+(\.[\da-z-]+)*)?$/i.test(version);
  const chartVersion = isVersion ? version : `0.0.0+${version.replace(/[^\da-z-]/gi, '-')}`;
  if (!isVersion) warn({ message: `Helm needs a version such as 1.2.3, so the chart's is ${chartVersion}` });
  return edit(existing, (document) => {
    if (!document.has('apiVersion')) document.set('apiVersion', 'v2');
    for (const [key, text] of Object.entries({ name, version: chartVersion, appVersion: version, description })) {
      if (text) setPath(document, key, scalar(text));
    }
    const people = maintainers.map((each) => ({ name: scalar(each.name), email: each.email && scalar(each.email) }));
    if (people.length > 0) document.set('maintainers', document.createNode(people));
  });
}
