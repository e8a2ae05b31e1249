import type { ImageInspectInfo } from 'dockerode';
import { EARLIER_VERSIONS, VERSION } from '../../base/version.ts';
import { type Engine, ifMissing } from '../docker/engine.ts';
import type { BaseImageOptions } from './first-use.ts';
import { type BaseImage, INTERPOLATOR } from './kinds.ts';
import { BASE_IMAGE_PREFIX } from './names.ts';

const lookUp = ({ client }: Engine, name: string) => client.getImage(name).inspect().catch(ifMissing);

/** This version's base image, which is first pulled or built if the engine lacks it. */
export async function ensureBaseImage(image: BaseImage, options: BaseImageOptions): Promise<ImageInspectInfo> {
  const tag = `${BASE_IMAGE_PREFIX}/${image.name}:${VERSION}`;
  const present = await lookUp(options.engine, tag);
  if (present) return present;
  const { provideBaseImage } = await import('./first-use.ts');
  await provideBaseImage(image, tag, options);
  return options.engine.client.getImage(tag).inspect();
}

/** Provides the interpolator's image if this Dockerfile names it, by a version up to this one or as `latest`. */
export async function ensureInterpolatorFor(dockerfile: string, options: BaseImageOptions): Promise<void> {
  // The prefix may be the default of an ARG.
  if (!dockerfile.includes(BASE_IMAGE_PREFIX)) return;
  const repo = `${BASE_IMAGE_PREFIX}/${INTERPOLATOR.name}`;
  for (const [, tag = 'latest'] of dockerfile.matchAll(/[^\s=]\/interpolator(?::([\w.-]+))?(?=[\s"]|$)/g)) {
    if (![VERSION, ...EARLIER_VERSIONS, 'latest'].includes(tag) || (await lookUp(options.engine, `${repo}:${tag}`)))
      continue;
    const { Id } = await ensureBaseImage(INTERPOLATOR, options);
    await options.engine.client.getImage(Id).tag({ repo, tag });
  }
}
