import { PackageStore } from '../../package/installer/store.ts';
import type { Host } from '../host.ts';

/** A package's layer from this machine, or else from the cluster that keeps the records. */
export async function storedPackage({ configFolder, clusterStore }: Host, digest: string): Promise<Buffer | undefined> {
  return new PackageStore(configFolder).read(digest) ?? clusterStore?.packages.fetch(digest);
}
