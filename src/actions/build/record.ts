// What a bundle's package has of its builds: the images, and none of the source.
import { resolve } from 'node:path';
import type { Warn } from '../../base/errors.ts';
import { isInside } from '../../base/files/tree.ts';
import { withKeys } from '../../base/yaml/edit.ts';
import { copiesContextTo, dockerfileOf } from '../../clients/builder/dockerfile.ts';
import type { Project } from '../../compose/model.ts';
import { isProjectBind, NOT_PACKED, plainSource } from '../../compose/translate/folders/names.ts';
import { problemAt } from '../../compose/translate/problem.ts';
import { BUILT_KEY, type BuiltImage, definitionOf } from '../../package/built-images.ts';
import { IGNORE_FILE } from '../../package/forms/ignore-file.ts';
import { packageOf } from '../../package/load.ts';
import type { AppPackage } from '../../package/package.ts';
import { usedFiles } from '../../package/publishing/used-files.ts';
import type { Renderer } from '../../package/renderers.ts';
import { locateIn, type PlannedBuild } from './plan.ts';
import type { Buildable } from './survey.ts';

/** The image that a service is to run. */
export interface Outcome extends Pick<BuiltImage, 'image' | 'source' | 'pending'> {
  readonly planned: PlannedBuild;
}

export async function withOutcomes(
  buildable: Buildable,
  outcomes: readonly Outcome[],
  { renderers = [], warn }: { readonly renderers?: readonly Renderer[]; readonly warn: Warn },
): Promise<AppPackage> {
  const { app } = buildable;
  const fresh = outcomes.map(({ planned, ...image }): BuiltImage => {
    const { key, service } = planned;
    const holds = mountsInImage(buildable, planned, warn);
    return { service: key, ...image, replaces: service.image, definition: definitionOf(service), holds };
  });
  const earlier = (app.builtImages ?? []).filter(({ service }) => !fresh.some((each) => each.service === service));
  const { metadata } = app.documents;
  const documents = {
    ...app.documents,
    metadata: { ...metadata, text: withKeys(metadata.text, [[BUILT_KEY, [...earlier, ...fresh]]]) },
  };
  const builds = outcomes.map(({ planned }) => planned);
  const attachments = await withoutSources(app, buildable.project, builds, renderers);
  return { ...app, ...packageOf(app.path, app.form, { documents, attachments }) };
}

/** A project mounts its source over the image's copy, to see edits at once. Where that cannot travel, the copy serves. */
function mountsInImage({ project, sources }: Buildable, { key, service, build }: PlannedBuild, warn: Warn) {
  const listed: unknown = project[NOT_PACKED];
  const isLeftOut = (source: string) =>
    /^\.\.?(\/\.\.)*$/.test(plainSource(source)) ||
    (Array.isArray(listed) && listed.some((each) => plainSource(String(each)) === plainSource(source)));
  const targets = (service.volumes ?? []).flatMap((mount, index) => {
    const { source = '', target } = mount;
    const isContext = isProjectBind(mount) && locateIn(sources.folder, source) === build.context;
    if (!isContext || !isLeftOut(source) || !copiesContextTo(dockerfileOf(build), build.target, target)) return [];
    const hint = 'What the service writes there ends with its container: keep data in a volume.';
    warn(
      problemAt(
        project,
        ['services', key, 'volumes', index],
        "is left out, and the image's own copy of those files serves",
        hint,
      ),
    );
    return target;
  });
  return targets.length > 0 ? targets : undefined;
}

/** A package's folder may hold the contexts and the secrets of its builds. */
async function withoutSources(
  app: AppPackage,
  project: Project,
  builds: readonly PlannedBuild[],
  renderers: readonly Renderer[],
) {
  const { folder, attachments } = app;
  if (!folder || attachments.length === 0) return attachments;
  const contexts = builds.flatMap(({ build }) => [
    build.context,
    build.dockerfile ?? build.context,
    ...(build.additional_contexts?.values() ?? []),
  ]);
  const granted = [...project.services.values()].flatMap(({ secrets = [] }) =>
    secrets.map(({ source }) => project.secrets.get(source)?.file),
  );
  const secrets = builds
    .flatMap(({ build }) => [
      ...[...(build.secrets?.values() ?? [])].map((secret) => 'file' in secret && secret.file),
      ...(build.ssh?.values() ?? []),
    ])
    .filter((file) => !granted.some((each) => each && resolve(folder, each) === file));
  const used = await usedFiles(app, renderers);
  const isNeeded = (path: string) =>
    used.has(path) || path === IGNORE_FILE || app.overrideFiles.some((file) => file.path === path);
  return attachments.filter(({ path }) => {
    const location = resolve(folder, path);
    return !secrets.includes(location) && (isNeeded(path) || !contexts.some((context) => isInside(context, location)));
  });
}
