import * as v from 'valibot';

const partSchema = v.union([
  v.string(),
  v.object({ kind: v.picklist(['parameter', 'credential', 'fact']), name: v.string() }),
  v.object({ kind: v.literal('output'), name: v.string(), dependency: v.string() }),
]);

export const templateSchema = v.array(partSchema);

/** Text, or something of the parent's: a parameter, a credential, a fact, or the output of another dependency. */
export type Part = v.InferOutput<typeof partSchema>;

/** A value that a bundle gives to one of its dependencies. */
export type Template = readonly Part[];

export const FACTS: readonly string[] = [
  'installation.name',
  'installation.namespace',
  'bundle.name',
  'bundle.version',
];

/** Reads a value such as `db-${bundle.parameters.stage}`. */
export function parsePorterTemplate(text: string): Template {
  return text
    .split(/\$\{\s*((?:bundle|installation)\.[^\s}]+)\s*\}/)
    .map((piece, index) => (index % 2 === 0 ? piece : porterVariable(piece)))
    .filter((part) => part !== '');
}

function porterVariable(variable: string): Part {
  const [, dependency, output] = /^bundle\.dependencies\.([^.]+)\.outputs\.(.+)$/.exec(variable) ?? [];
  if (dependency && output) return { kind: 'output', name: output, dependency };
  const [, kind, name] = /^bundle\.(parameter|credential)s\.(.+)$/.exec(variable) ?? [];
  return name && (kind === 'parameter' || kind === 'credential') ? { kind, name } : { kind: 'fact', name: variable };
}
