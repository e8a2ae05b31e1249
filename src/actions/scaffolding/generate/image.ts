import { StowageError } from '../../../base/errors.ts';
import { engineMessage, ifMissing } from '../../../clients/docker/engine.ts';
import { pullImage } from '../../../clients/docker/pull.ts';
import { parseReference, tryParseReference } from '../../../compose/images/reference.ts';
import type { Workshop } from './job.ts';

export interface TemplateImage {
  readonly id: string;
  /** The registry's digest, or the ID of an image that no registry has seen. */
  readonly digest: string;
}

/** Finds an image on the engine, and pulls it if it is missing. */
export async function obtainImage(image: string, workshop: Workshop): Promise<TemplateImage> {
  const { registry, repository } = parseReference(image);
  const engine = await workshop.engine();
  const inspect = () => engine.client.getImage(image).inspect();
  try {
    let found = await inspect().catch(ifMissing);
    if (!found) {
      workshop.progress(`Pulling ${image}`);
      await pullImage(engine, image, workshop.configFolder, workshop.signal, workshop.warn);
      found = await inspect();
    }
    const pushed = (found.RepoDigests ?? [])
      .map(tryParseReference)
      .find((each) => each?.registry === registry && each.repository === repository);
    return { id: found.Id, digest: pushed?.digest ?? found.Id };
  } catch (cause) {
    if (cause instanceof StowageError) throw cause;
    const hint = 'Check its name in the library. A private one needs "docker login".';
    throw new StowageError(`cannot get the image ${image}: ${engineMessage(cause)}`, { hint, cause });
  }
}
