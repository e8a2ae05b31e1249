import { buffer } from 'node:stream/consumers';
import { StowageError } from '../../base/errors.ts';
import { createContainer, removeContainer } from '../../clients/docker/container.ts';
import { type Engine, engineMessage } from '../../clients/docker/engine.ts';
import { parseRenderers, type Renderer } from '../renderers.ts';
import { APP_FOLDER, VARIABLES } from './contract.ts';
import { packageInLayer, packageLayer } from './layer.ts';

export interface Packed {
  readonly layer: Buffer;
  readonly renderers: readonly Renderer[];
}

/** Takes the package back out of an invocation image, through a container that never starts. */
export async function extractPackage(engine: Engine, imageId: string): Promise<Packed> {
  try {
    const container = await createContainer(engine, { Image: imageId, Entrypoint: [`${APP_FOLDER}/run`] });
    try {
      const prefix = `${VARIABLES.renderers}=`;
      const variable = (await container.inspect()).Config.Env?.find((entry) => entry.startsWith(prefix));
      const archive = await buffer(await container.getArchive({ path: APP_FOLDER }));
      const layer = packageLayer(await packageInLayer(archive, imageId));
      return { layer, renderers: parseRenderers(variable?.slice(prefix.length)) };
    } finally {
      await removeContainer(container);
    }
  } catch (cause) {
    if (cause instanceof StowageError) throw cause;
    throw new StowageError(`cannot read the package in ${imageId}: ${engineMessage(cause)}`, { cause });
  }
}
