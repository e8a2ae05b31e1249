import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { ContentTarget, Origin } from '../../clients/oci/content.ts';
import type { Descriptor } from '../../clients/oci/descriptor.ts';
import { tryParseReference } from '../../compose/images/reference.ts';

/** A smaller blob is sent about as fast as it is mounted. */
const WORTH_MOUNTING = 16 * 2 ** 10;

/**
 * A repository that notes which blobs it holds, so that a later push to another repository of its registry can mount
 * them. The notes are only hints: a blob that cannot be mounted is uploaded.
 */
export function rememberingBlobs(target: ContentTarget, here: Origin, configFolder: string): ContentTarget {
  const { registry } = here;
  const folder = join(configFolder, 'app', 'blob-locations', registry.replaceAll(':', '_'));
  const fileOf = ({ digest }: Descriptor) => join(folder, digest.replace(':', '-'));

  async function note(blob: Descriptor): Promise<void> {
    if (blob.size < WORTH_MOUNTING) return;
    await mkdir(folder, { recursive: true, mode: 0o700 })
      .then(() => writeFile(fileOf(blob), here.repository))
      .catch(() => {});
  }

  async function recall(blob: Descriptor): Promise<Origin | undefined> {
    const repository = await readFile(fileOf(blob), 'utf8').catch(() => '');
    const isOther = repository !== here.repository && tryParseReference(`${registry}/${repository}`);
    return isOther ? { registry, repository } : undefined;
  }

  return {
    putManifest: (manifest, tag, signal) => target.putManifest(manifest, tag, signal),
    attach: (attachment) => target.attach(attachment),
    async has(descriptor, signal) {
      const found = await target.has(descriptor, signal);
      if (found) await note(descriptor);
      return found;
    },
    async putBlob(blob, open, options = {}) {
      const mountFrom = options.mountFrom?.registry === registry ? options.mountFrom : await recall(blob);
      const outcome = await target.putBlob(blob, open, { ...options, mountFrom });
      await note(blob);
      return outcome;
    },
  };
}
