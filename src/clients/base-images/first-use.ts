import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { findCompanion } from '../../base/companions.ts';
import { sha256 } from '../../base/digest.ts';
import { StowageError } from '../../base/errors.ts';
import { FolderLocks } from '../../base/locks/folder-locks.ts';
import { type Lease, thisProcess } from '../../base/locks/lock.ts';
import { type Engine, ifMissing } from '../docker/engine.ts';
import { pullImage } from '../docker/pull.ts';
import { buildBaseImage } from './build.ts';
import { enginePlatform, fromInstallation } from './ingredients.ts';
import type { BaseImage } from './kinds.ts';
import { BASE_IMAGE_PREFIX } from './names.ts';

export interface BaseImageOptions {
  readonly engine: Engine;
  readonly configFolder: string;
  readonly env?: NodeJS.ProcessEnv;
  readonly signal?: AbortSignal;
  progress?(line: string): void;
}

const POLL_MS = 200;

/** Puts a missing base image on the engine. */
export async function provideBaseImage(image: BaseImage, tag: string, options: BaseImageOptions): Promise<void> {
  const lease = await lockBuild(tag, options);
  try {
    const arrived = await options.engine.client.getImage(tag).inspect().catch(ifMissing);
    if (!arrived && !(await pulls(tag, options))) await build(image, tag, options);
  } finally {
    await lease.release();
  }
}

/** The lock only avoids duplicate work: a tag appears once its image is complete, so concurrent builds are safe. */
async function lockBuild(tag: string, { engine, configFolder, signal, progress }: BaseImageOptions): Promise<Lease> {
  const locks = new FolderLocks(join(configFolder, 'app', 'base-image-locks'));
  for (let told = false; ; told = true) {
    const { lease, rival } = await locks.tryAcquire(thisProcess(sha256(`${engine.host} ${tag}`), 'build'));
    if (lease) return lease;
    if (!told) progress?.(`Waiting for process ${rival.pid} to build ${tag}`);
    await setTimeout(POLL_MS);
    signal?.throwIfAborted();
  }
}

/** A team that builds with its own REGISTRY may have pushed the image there. */
async function pulls(tag: string, { engine, configFolder, env, signal }: BaseImageOptions): Promise<boolean> {
  if (tag.startsWith('localhost/')) return false;
  return pullImage(engine, tag, { configFolder, env, signal }).then(
    () => true,
    () => false,
  );
}

async function build(image: BaseImage, tag: string, { engine, signal, progress }: BaseImageOptions): Promise<void> {
  const companion = findCompanion(image.executable);
  const ingredients = companion && (await fromInstallation(companion, await enginePlatform(engine.client)));
  if (!ingredients) {
    throw new StowageError(`the engine at ${engine.host} lacks the base image ${tag}`, {
      code: 'not-found',
      hint: companion
        ? `To have it built, copy ${image.executable} and ${image.executable}.cjs from the same release into ${companion.folder}.`
        : 'Build it with "make images".',
    });
  }
  progress?.(`Building the base image ${tag}${ingredients.base ? ` on ${ingredients.base}` : ''} (first use only)`);
  await buildBaseImage(engine.client, image, { ...ingredients, prefix: BASE_IMAGE_PREFIX, signal });
}
