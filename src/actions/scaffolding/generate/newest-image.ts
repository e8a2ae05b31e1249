import { StowageError } from '../../../base/errors.ts';
import { engineMessage } from '../../../clients/docker/engine.ts';
import { inspectImage, publishedAs } from '../../../clients/docker/image-details.ts';
import { pullImage } from '../../../clients/docker/pull.ts';
import { parseReference } from '../../../compose/images/reference.ts';
import type { ScaffoldContext } from '../context.ts';

/** Pulls a template's tag again, unless the engine's image was built there and is in no registry. */
export async function pullNewest(image: string, context: ScaffoldContext): Promise<void> {
  const reference = parseReference(image);
  const engine = await context.engine();
  const present = await inspectImage(engine, image);
  if (reference.digest || !present || !publishedAs(engine, present, reference)) return;
  context.progress(`Pulling ${image}`);
  await pullImage(engine, image, context).catch((cause: unknown) => {
    throw new StowageError(`cannot get the newest ${image}: ${engineMessage(cause)}`, { cause });
  });
}
