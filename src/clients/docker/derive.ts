import { buffer } from 'node:stream/consumers';
import type Dockerode from 'dockerode';
import { fileOf, unpackTar } from '../../base/archive/tar.ts';
import { digestOf } from '../../base/digest.ts';
import { canonicalJson } from '../../base/json/canonical.ts';
import { type Descriptor, describeBytes, MEDIA_TYPES } from '../oci/descriptor.ts';
import { blobPath } from '../oci/layout/source.ts';
import { encodeManifest } from '../oci/manifest.ts';
import type { Engine } from './engine.ts';
import { loadImage } from './load.ts';

interface Derivation {
  readonly base: Dockerode.ImageInspectInfo;
  /** An uncompressed tar. */
  readonly layer: Buffer;
  readonly environment: readonly string[];
  readonly labels: Readonly<Record<string, string>>;
}

/** The configuration of an image that adds one layer to its base. It has no time in it, so it is reproducible. */
export function derivedConfig({ base, layer, environment, labels }: Derivation): string {
  const { Config, RootFS } = base;
  return configOf({
    ...base,
    Config: { ...Config, Env: [...(Config.Env ?? []), ...environment], Labels: { ...Config.Labels, ...labels } },
    RootFS: { ...RootFS, Layers: [...(RootFS.Layers ?? []), digestOf(layer)] },
  });
}

/** For an image that was derived here these are the very bytes of its configuration. */
export function configOf({ Architecture, Os, Config, RootFS }: Dockerode.ImageInspectInfo): string {
  const { Env, Cmd, Entrypoint, User, WorkingDir, Labels } = Config ?? {};
  return canonicalJson({
    architecture: Architecture,
    os: Os,
    created: '1970-01-01T00:00:01Z',
    config: {
      Env,
      Cmd: Cmd ?? undefined,
      Entrypoint: Entrypoint ?? undefined,
      User: User || undefined,
      WorkingDir: WorkingDir || undefined,
      Labels,
    },
    rootfs: { type: 'layers', diff_ids: RootFS.Layers },
  });
}

/** Caches what only a slow export of an image reveals. An image's configuration is under its ID, in base64. */
export interface ExportCache {
  read(key: string): Promise<string | undefined>;
  write(key: string, value: string): Promise<void>;
}

/** Loads the image rather than building it, which needs no builder and takes milliseconds. */
export async function loadDerived(
  engine: Engine,
  derivation: Derivation,
  tag: string,
  cache?: ExportCache,
): Promise<void> {
  const onContainerd = () => loadOnContainerd(engine, derivation, tag, cache);
  // Only containerd's store gives a descriptor, though not before Docker 28.
  const thin =
    'Descriptor' in derivation.base ? onContainerd() : loadOnClassicStore(engine, derivation, tag).catch(onContainerd);
  await thin.catch(() => loadDerivedWhole(engine, derivation, tag));
}

/** The classic store never opens a layer that it already has, so the base's may have any path and no file. */
async function loadOnClassicStore(engine: Engine, derivation: Derivation, tag: string): Promise<void> {
  const layers = [...(derivation.base.RootFS.Layers ?? []).map((_, index) => `base-${index}.tar`), 'layer.tar'];
  const files = [fileOf('config.json', Buffer.from(derivedConfig(derivation))), fileOf('layer.tar', derivation.layer)];
  await loadImage(engine, { tag, files, config: 'config.json', layers });
}

/** containerd's store does without the base's layers too, but only an export tells under which digests it has them. */
async function loadOnContainerd(engine: Engine, derivation: Derivation, tag: string, cache?: ExportCache) {
  const { base } = derivation;
  const key = `layers ${base.Id} ${base.RootFS.Layers}`;
  const known = await cache?.read(key);
  const baseLayers: Descriptor[] = known ? JSON.parse(known) : (await exportLayers(engine, base)).map(describeLayer);
  const { id, config } = await loadWithManifest(engine, derivation, tag, baseLayers, []);
  if (!known) await cache?.write(key, JSON.stringify(baseLayers));
  await cache?.write(id, config.toString('base64'));
}

/** For a store that wants to see every layer. */
export async function loadDerivedWhole(engine: Engine, derivation: Derivation, tag: string): Promise<void> {
  const layers = await exportLayers(engine, derivation.base);
  await loadWithManifest(engine, derivation, tag, layers.map(describeLayer), layers);
}

async function exportLayers({ client }: Engine, { Id }: Dockerode.ImageInspectInfo): Promise<Buffer[]> {
  const saved = await unpackTar(await buffer(await client.getImage(Id).get()));
  const read = (path: string) => {
    const content = saved.get(path);
    if (!content) throw new Error(`the export of its base image lacks ${path}`);
    return content;
  };
  const [{ Layers }]: [{ Layers: string[] }] = JSON.parse(String(read('manifest.json')));
  return Layers.map(read);
}

function describeLayer(content: Buffer): Descriptor {
  const magic = content.toString('hex', 0, 4);
  if (magic.startsWith('1f8b')) return describeBytes(MEDIA_TYPES.ociLayerGzip, content);
  return describeBytes(magic === '28b52ffd' ? MEDIA_TYPES.ociLayerZstd : MEDIA_TYPES.ociLayer, content);
}

async function loadWithManifest(
  engine: Engine,
  derivation: Derivation,
  tag: string,
  baseLayers: readonly Descriptor[],
  baseContent: readonly Buffer[],
) {
  const config = Buffer.from(derivedConfig(derivation));
  const layers = [...baseLayers, describeBytes(MEDIA_TYPES.ociLayer, derivation.layer)];
  const mediaType = MEDIA_TYPES.ociManifest;
  const manifest = encodeManifest(mediaType, {
    schemaVersion: 2,
    mediaType,
    config: describeBytes(MEDIA_TYPES.ociConfig, config),
    layers,
  });
  const files = [config, derivation.layer, ...baseContent].map((bytes) => fileOf(blobPath(digestOf(bytes)), bytes));
  const paths = { config: blobPath(digestOf(config)), layers: layers.map(({ digest }) => blobPath(digest)) };
  await loadImage(engine, { tag, files, manifest, ...paths });
  return { id: manifest.descriptor.digest, config };
}
