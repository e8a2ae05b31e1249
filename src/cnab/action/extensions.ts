import * as v from 'valibot';
import { checkShape } from '../../base/json/read.ts';
import { isObject, own } from '../../base/json/value.ts';
import type { Bundle } from '../bundle/bundle.ts';

export const DOCKER_EXTENSION = 'io.cnab.docker';
const SOURCES_EXTENSION = 'io.cnab.parameter-sources';
export const SUPPORTED_EXTENSIONS: readonly string[] = [DOCKER_EXTENSION, SOURCES_EXTENSION];

export const requiresDocker = ({ requiredExtensions = [] }: Bundle): boolean =>
  requiredExtensions.includes(DOCKER_EXTENSION);

export function asksForPrivilege({ custom }: Bundle): boolean {
  const settings = own(custom, DOCKER_EXTENSION);
  return isObject(settings) && settings.privileged === true;
}

const sourceSchema = v.object({
  priority: v.nullish(v.array(v.string())),
  sources: v.object({ output: v.optional(v.object({ name: v.string() })) }),
});
const bundleWithSources = v.object({
  custom: v.optional(v.object({ [SOURCES_EXTENSION]: v.nullish(v.record(v.string(), sourceSchema)) })),
});

/** By parameter, the output whose last value it takes. Other kinds of source are other tools' own. */
export function parameterSources(bundle: Bundle): Map<string, string> {
  const { custom } = checkShape(bundle, bundleWithSources, `bundle "${bundle.name}"`);
  return new Map(
    Object.entries(custom?.[SOURCES_EXTENSION] ?? {}).flatMap(([parameter, { priority, sources }]) => {
      const isUsed = own(bundle.parameters, parameter) && (!priority?.length || priority.includes('output'));
      return isUsed && sources.output ? [[parameter, sources.output.name] as const] : [];
    }),
  );
}
