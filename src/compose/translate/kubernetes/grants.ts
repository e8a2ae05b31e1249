import { posix } from 'node:path';
import type { KeyPath } from '../../model.ts';
import type { ServiceContext } from './context.ts';
import type { StoredFile } from './files.ts';
import type { Container, PodVolume, VolumeMount } from './pod-spec.ts';

/** Something that a container has at a path, and the key of the service that asks for it. */
export interface Mounted {
  readonly path: KeyPath;
  readonly volume: PodVolume;
  readonly mount: Omit<VolumeMount, 'name'>;
  readonly checksum?: string;
  /** The init containers that fill the volume, and the other volumes that they need. */
  readonly preparation?: {
    readonly opensClaims: boolean;
    readonly containers: readonly Container[];
    readonly volumes: readonly PodVolume[];
  };
}

export type Files = Readonly<Record<'configs' | 'secrets', ReadonlyMap<string, StoredFile | undefined>>>;

const FOLDERS = { configs: '/', secrets: '/run/secrets' };

export function grants({ service }: ServiceContext, files: Files): Mounted[] {
  return (['configs', 'secrets'] as const).flatMap((section) =>
    (service[section] ?? []).flatMap(({ source, target, mode = 0o444 }, index) => {
      const file = files[section].get(source);
      const place = target?.startsWith('/') ? target : posix.join(FOLDERS[section], target || source);
      return file ? [plainFile([section, index], file, place, mode)] : [];
    }),
  );
}

/** With `subPath` it is a file, not a link, and what else is in its folder stays visible. */
export function plainFile(path: KeyPath, file: StoredFile, mountPath: string, mode: number): Mounted {
  const { kind, name, key, checksum } = file;
  const items = [{ key, path: key, mode: mode & 0o777 }];
  const source = kind === 'Secret' ? { secret: { secretName: name, items } } : { configMap: { name, items } };
  return {
    path,
    volume: { name: path.join('-'), ...source },
    mount: { mountPath, subPath: key, readOnly: true },
    checksum,
  };
}
