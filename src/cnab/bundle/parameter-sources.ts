import * as v from 'valibot';
import { checkShape } from '../../base/json/read.ts';
import { own } from '../../base/json/value.ts';
import type { Bundle } from './bundle.ts';
import { EXTENSIONS } from './extensions.ts';

/** An output of the bundle itself, or of one of its dependencies. */
export interface OutputSource {
  readonly name: string;
  readonly dependency?: string;
}

export const DEPENDENCY_OUTPUT = 'dependencies.output';
const KINDS = ['output', DEPENDENCY_OUTPUT] as const;

const sourceSchema = v.object({
  priority: v.nullish(v.array(v.string())),
  sources: v.object({
    output: v.optional(v.object({ name: v.string() })),
    [DEPENDENCY_OUTPUT]: v.optional(v.object({ name: v.string(), dependency: v.string() })),
  }),
});
const bundleWithSources = v.object({
  custom: v.optional(v.object({ [EXTENSIONS.parameterSources]: v.nullish(v.record(v.string(), sourceSchema)) })),
});

/** By parameter, the outputs that it takes, of which the first that has a value wins. Other kinds are other tools' own. */
export function parameterSources(bundle: Bundle): Map<string, OutputSource[]> {
  const { custom } = checkShape(bundle, bundleWithSources, `bundle "${bundle.name}"`);
  return new Map(
    Object.entries(custom?.[EXTENSIONS.parameterSources] ?? {}).flatMap(([parameter, { priority, sources }]) => {
      const kinds = priority?.length ? priority.flatMap((kind) => KINDS.filter((known) => known === kind)) : KINDS;
      const outputs: OutputSource[] = kinds.flatMap((kind) => sources[kind] ?? []);
      return own(bundle.parameters, parameter) && outputs.length > 0 ? [[parameter, outputs] as const] : [];
    }),
  );
}

/** By parameter, the output of a dependency that it takes. */
export function wiredParameters(bundle: Bundle): Map<string, Required<OutputSource>> {
  return new Map(
    [...parameterSources(bundle)].flatMap(([parameter, outputs]) =>
      outputs.flatMap(({ name, dependency }) => (dependency ? [[parameter, { name, dependency }] as const] : [])),
    ),
  );
}
