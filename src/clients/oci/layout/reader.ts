import { finished } from 'node:stream/promises';
import * as v from 'valibot';
import { openArchive } from '../../../base/archive/open.ts';
import { openTar } from '../../../base/archive/tar-file.ts';
import { StowageError } from '../../../base/errors.ts';
import { checkShape, parseJson } from '../../../base/json/read.ts';
import { copyWithAttachments } from '../attachments.ts';
import type { ContentSource, ContentTarget } from '../content.ts';
import { type Descriptor, descriptorSchema } from '../descriptor.ts';
import { withAttachments } from './attachments.ts';
import { layoutSource } from './source.ts';

export interface Layout {
  /** What errors call the archive. */
  readonly name: string;
  readonly source: ContentSource;
  /** What index.json lists. */
  readonly roots: readonly Descriptor[];
  close(): Promise<void>;
}

const markerSchema = v.object({ imageLayoutVersion: v.literal('1.0.0') });
const indexSchema = v.object({ manifests: v.nullish(v.array(descriptorSchema)) });

/** Opens an archive in the OCI image layout. `-` is standard input. */
export async function openLayout(path: string, signal?: AbortSignal): Promise<Layout> {
  const { file, name } = await openArchive(path, signal);
  try {
    const tar = await openTar(file, { name });
    if (!tar.has('oci-layout') || !tar.has('index.json')) {
      throw new StowageError('this archive is not in the OCI image layout', {
        place: { file: name },
        hint: 'Make one with "docker-app save".',
      });
    }
    const read = async <Schema extends v.GenericSchema>(entry: string, schema: Schema) =>
      checkShape(parseJson(await tar.read(entry), `${name}: ${entry}`), schema, `${name}: ${entry}`);
    await read('oci-layout', markerSchema);
    const { manifests } = await read('index.json', indexSchema);
    const roots = manifests ?? [];
    return { name, source: withAttachments(layoutSource(tar, name), roots), roots, close: () => file.close() };
  } catch (error) {
    await file.close();
    throw error;
  }
}

/** Reads all that a manifest names and all that is attached to it, and so checks every size and digest. */
export function verifyGraph(source: ContentSource, root: Descriptor, signal?: AbortSignal): Promise<void> {
  const nowhere: ContentTarget = {
    has: async () => false,
    putBlob: async (_blob, open) => finished((await open()).resume()).then(() => 'copied'),
    putManifest: async () => {},
    attach: async () => {},
  };
  return copyWithAttachments(source, nowhere, root, { signal });
}
