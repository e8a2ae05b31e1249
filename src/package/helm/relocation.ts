import { emitYaml } from '../../base/yaml/emit.ts';
import type { SourceText } from '../../base/yaml/tree.ts';
import { type Moves, relocateProject } from '../../compose/images/relocate.ts';
import type { AppPackage } from '../package.ts';
import { type RenderSettings, renderPackage } from '../render.ts';

/** An overlay that points a chart at the relocated images. An image built from parameters stays, so its values work. */
export async function relocationOverlays(
  app: AppPackage,
  moves: Moves,
  options: RenderSettings,
): Promise<SourceText[]> {
  const project = await renderPackage(app, { ...options, profiles: ['*'], allowMissing: true, warn: () => {} });
  const moved = relocateProject(project, moves).services;
  const services = new Map<string, { image: string }>();
  for (const [name, { image }] of project.services) {
    const place = moved.get(name)?.image;
    if (!image || !place || place === image) continue;
    const isLiteral = app.documents.compose.text.split(/[\s"',{}]+/).includes(image);
    if (isLiteral) services.set(name, { image: place });
    else
      options.warn({ message: `the image of "${name}" is set by values, so the chart does not use its copy ${place}` });
  }
  return services.size > 0 ? [{ file: app.path, text: emitYaml({ services }) }] : [];
}
