import { posix } from 'node:path';
import * as v from 'valibot';
import { StowageError } from '../../base/errors.ts';
import { fileInMemory, type TreeFile } from '../../base/files/tree.ts';
import { checkShape, parseJson } from '../../base/json/read.ts';
import { isObject } from '../../base/json/value.ts';
import type { ContentSource, RawManifest } from '../../clients/oci/content.ts';
import { readBlob } from '../../clients/oci/content-check.ts';
import { parseManifest } from '../../clients/oci/manifest.ts';
import { listArchive } from '../../package/forms/archive.ts';
import { sortContents } from '../../package/forms/documents.ts';
import { isClutter } from '../../package/forms/folder.ts';
import { packageBudget } from '../../package/forms/limits.ts';
import { packageOf } from '../../package/load.ts';
import type { AppPackage } from '../../package/package.ts';
import { readLayer } from './package-layer.ts';

/** The package under a manifest, if Docker App v0.6 pushed it: in the manifest itself, or as an image's one layer. */
export async function readBarePackage(
  source: ContentSource,
  raw: RawManifest,
  where: string,
): Promise<AppPackage | undefined> {
  const document = parseJson(raw.bytes, where);
  const files =
    isObject(document) && typeof document.payload === 'string'
      ? filesInPayload(document.payload, where)
      : await filesInImage(source, raw, where);
  return files && packageOf(where, 'folder', sortContents(where, files));
}

function filesInPayload(payload: string, where: string): TreeFile[] {
  const texts = checkShape(parseJson(Buffer.from(payload), where), v.record(v.string(), v.string()), where);
  const spend = packageBudget(where);
  const files = Object.entries(texts).map(([written, text]) => {
    const path = posix.normalize(written);
    if (/^(?:\/|\.\.?(?:\/|$))|[\\\0]|\/$/.test(path)) {
      throw new StowageError(`the entry ${JSON.stringify(written)} leads outside the package`, {
        place: { file: where },
      });
    }
    spend(text.length);
    return fileInMemory(path, text);
  });
  return files.filter(({ path }) => !path.split('/').some(isClutter));
}

async function filesInImage(source: ContentSource, raw: RawManifest, where: string) {
  const manifest = parseManifest(raw, where);
  if (manifest.kind !== 'image') return undefined;
  const [layer, ...others] = manifest.layers;
  if (!layer || others.length > 0) return undefined;
  const config = parseJson(await readBlob(source, manifest.config), where);
  if (!isObject(config) || config.os !== 'config') return undefined;
  return listArchive(where, await readLayer(source, layer, where));
}
