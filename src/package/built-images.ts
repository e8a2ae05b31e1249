import * as v from 'valibot';
import { sha256 } from '../base/digest.ts';
import type { Warn } from '../base/errors.ts';
import { emitYaml } from '../base/yaml/emit.ts';
import type { YamlNode } from '../base/yaml/tree.ts';
import { relocateProject } from '../compose/images/relocate.ts';
import type { Project, Service } from '../compose/model.ts';
import { build as buildKeys } from '../compose/schema/development.ts';
import { problemAt } from '../compose/translate/problem.ts';
import { recordUnder } from './metadata-record.ts';

export const BUILT_KEY = 'built-images';

const entrySchema = v.object({
  service: v.string(),
  /** By its content. */
  image: v.string(),
  /** The service's own `image` at the time, if it had one. */
  replaces: v.optional(v.string()),
  /** Digests of the service's `build` key, and of that together with the files that the build read. */
  definition: v.string(),
  source: v.string(),
  /** The targets of the mounts whose files the image has a copy of. */
  holds: v.optional(v.array(v.string())),
  /** In a preview: the image is yet to be built. */
  pending: v.optional(v.literal('true')),
});

/** The image that was built for a service. A bundle's package has it in its metadata, in place of the source. */
export type BuiltImage = v.InferOutput<typeof entrySchema>;

export const readBuiltImages = (metadata: YamlNode): BuiltImage[] =>
  recordUnder(metadata, BUILT_KEY, v.array(entrySchema)) ?? [];

export const definitionOf = ({ build }: Service): string =>
  sha256(emitYaml((build && buildKeys.write(build)) ?? null)).slice(0, 12);

/** What `docker compose` calls the image of a service that names none. */
export const defaultImageName = (project: string, service: string): string => `${project}-${service}`.toLowerCase();

/** Gives each built image to its service, and to the others that go by that image's name. */
export function withBuiltImages(project: Project, name: string, all: readonly BuiltImage[], warn: Warn): Project {
  // Another `image`, from a parameter or an override file, is the user's later choice.
  const built = all.filter(({ service, replaces }) => {
    const { image = replaces } = project.services.get(service) ?? {};
    return image === replaces;
  });
  const services = new Map(project.services);
  for (const { service: key, image, definition, holds = [] } of built) {
    const written = services.get(key);
    if (!written) continue;
    if (written.build && definitionOf(written) !== definition) {
      const hint = 'To build it again, upgrade from the project with --app-name.';
      warn(problemAt(project, ['services', key, 'build'], 'has changed since the image was built', hint));
    }
    const { build: _build, pull_policy: _policy, volumes, ...service } = written;
    const mounts = volumes?.filter(({ type, target }) => type !== 'bind' || !holds.includes(target));
    services.set(key, { ...service, image, ...(mounts && { volumes: mounts }) });
  }
  const moves = built.map(({ service, replaces = defaultImageName(name, service), image }) => [replaces, image]);
  return relocateProject({ ...project, services }, { relocation: Object.fromEntries(moves) });
}
