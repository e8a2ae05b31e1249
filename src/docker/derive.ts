import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import type Dockerode from 'dockerode';
import { packTar, unpackTar } from '../archive/tar.ts';
import { digestOf } from '../digest.ts';
import { canonicalJson } from '../json/canonical.ts';
import type { Engine } from './engine.ts';
import { awaitProgress } from './progress.ts';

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

/** For an image that was derived here these are the very bytes that its ID is the digest of. */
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

/** Loads the image rather than building it, which needs no builder and takes milliseconds. */
export async function loadDerived(engine: Engine, derivation: Derivation, tag: string): Promise<void> {
  // The classic image store never opens a layer that it already has. Others want to see them all.
  await load(engine, derivation, tag, []).catch(() => loadDerivedWhole(engine, derivation, tag));
}

export async function loadDerivedWhole(engine: Engine, derivation: Derivation, tag: string): Promise<void> {
  const saved = await unpackTar(await buffer(await engine.client.getImage(derivation.base.Id).get()));
  const [{ Layers }]: [{ Layers: string[] }] = JSON.parse(String(saved.get('manifest.json')));
  await load(
    engine,
    derivation,
    tag,
    Layers.map((path) => saved.get(path)),
  );
}

async function load({ client }: Engine, derivation: Derivation, tag: string, baseLayers: (Buffer | undefined)[]) {
  const layers = [...(derivation.base.RootFS.Layers ?? []).map((_, index) => baseLayers[index]), derivation.layer];
  const pathOf = (index: number) => `layer-${index}.tar`;
  const manifest = [{ Config: 'config.json', RepoTags: [tag], Layers: layers.map((_, index) => pathOf(index)) }];
  const files = [
    { path: 'manifest.json', content: Buffer.from(JSON.stringify(manifest)) },
    { path: 'config.json', content: Buffer.from(derivedConfig(derivation)) },
    ...layers.flatMap((content, index) => (content ? [{ path: pathOf(index), content }] : [])),
  ];
  const archive = packTar(files.map((file) => ({ ...file, mode: 0o644 })));
  await awaitProgress(await client.loadImage(Readable.from([archive]), { quiet: true }));
}
