import { digestOf } from '../../../base/digest.ts';
import type { Bundle } from '../../../cnab/bundle/bundle.ts';
import { isSealed, type KeySource, seal, unseal } from '../../../cnab/claims/cipher.ts';
import type { Claim } from '../../../cnab/claims/claim.ts';
import { ownInvocationImage, recipeOf } from '../../../package/installer/labels.ts';
import type { PackageStore } from '../../../package/installer/store.ts';
import type { ClusterBackend } from './backend/backend.ts';

function recipeIn(bundle: Bundle) {
  const image = ownInvocationImage(bundle);
  return image && recipeOf(image);
}

export const packageDigestOf = (bundle: Bundle): string | undefined => recipeIn(bundle)?.digest;

const bindingOf = (installation: string, digest: string) =>
  ({ installation, id: digest, kind: 'package', name: digest }) as const;

/** The packages that claims refer to. Each installation has its own copies, so its lock guards their removal. */
export class ClusterPackages {
  readonly #backend: ClusterBackend;
  readonly #local: PackageStore;
  readonly #key: KeySource;

  constructor(backend: ClusterBackend, local: PackageStore, key: KeySource) {
    this.#backend = backend;
    this.#local = local;
    this.#key = key;
  }

  /** A package that this machine lacks came inside an image from a registry, where others find it too. */
  async share({ installation, bundle }: Claim): Promise<void> {
    const { digest, renderers = [] } = recipeIn(bundle) ?? {};
    if (!digest || (await this.#backend.list('packages', installation)).includes(digest)) return;
    const layer = this.#local.read(digest);
    if (!layer) return;
    const { holdsSecrets } = await import('./package-secrets.ts');
    const key = (await holdsSecrets(layer, renderers)) && (await this.#key.obtain());
    const item = key ? Buffer.from(seal(layer, key, bindingOf(installation, digest))) : layer;
    await this.#backend.write('packages', installation, digest, item);
  }

  /** Gives a package, and keeps it on this machine. */
  async fetch(digest: string): Promise<Buffer | undefined> {
    let failure: unknown;
    for (const installation of await this.#backend.groups('packages', digest)) {
      try {
        const layer = await this.read(installation, digest);
        if (!layer) continue;
        await this.#local.save(layer);
        return layer;
      } catch (error) {
        failure ??= error;
      }
    }
    if (failure) throw failure;
    return undefined;
  }

  /** The cluster's own copy, if it is the package that the digest names. */
  async read(installation: string, digest: string): Promise<Buffer | undefined> {
    const item = await this.#backend.read('packages', installation, digest);
    const text = item?.toString('latin1');
    const layer = isSealed(text) ? unseal(text, this.#key, bindingOf(installation, digest)) : item;
    return layer && digestOf(layer) === digest ? layer : undefined;
  }

  async keepOnly(installation: string, digests: readonly (string | undefined)[]): Promise<void> {
    for (const digest of await this.#backend.list('packages', installation)) {
      if (!digests.includes(digest)) await this.#backend.delete('packages', installation, digest);
    }
  }
}
