import { digestOf } from '../../base/digest.ts';
import { canonicalJson } from '../../base/json/canonical.ts';
import { CNAB_BASE_IMAGE } from '../../clients/base-images/names.ts';
import type { Bundle, BundleImage } from '../../cnab/bundle/bundle.ts';
import { CONTENT_LABEL } from '../../cnab/bundle/well-known.ts';
import { parseRenderers, type Renderer } from '../renderers.ts';

/** The digest of the uncompressed layer that holds the package. */
export const PACKAGE_LABEL = 'io.stowage.package';
/** On a service's image that was built for the bundle: the digest of its source. */
export const SOURCE_LABEL = 'io.stowage.source';
const RENDERERS_LABEL = 'io.stowage.renderers';
const BASE_LABEL = 'io.stowage.base';

/** All that an invocation image is made from. No engine is needed to know it, so every driver gives the same bundle. */
export interface Recipe {
  readonly base: string;
  readonly digest: string;
  readonly renderers: readonly Renderer[];
}

export const recipeFor = (layer: Buffer, renderers: readonly Renderer[]): Recipe => ({
  base: CNAB_BASE_IMAGE,
  digest: digestOf(layer),
  renderers,
});

export function labelsOf({ base, digest, renderers }: Recipe): Record<string, string> {
  const parts = {
    [BASE_LABEL]: base,
    [PACKAGE_LABEL]: digest,
    ...(renderers.length > 0 && { [RENDERERS_LABEL]: renderers.join(',') }),
  };
  return { ...parts, [CONTENT_LABEL]: digestOf(canonicalJson(parts)) };
}

/**
 * Nothing if the labels do not match their digest, so that a bundle cannot have its package built under another's
 * identity.
 */
export function recipeOf({ labels = {} }: BundleImage): Recipe | undefined {
  const { [BASE_LABEL]: base, [PACKAGE_LABEL]: digest } = labels;
  if (!base || !digest) return undefined;
  const recipe = { base, digest, renderers: parseRenderers(labels[RENDERERS_LABEL]) };
  return labelsOf(recipe)[CONTENT_LABEL] === labels[CONTENT_LABEL] ? recipe : undefined;
}

/** The invocation image of a bundle that Stowage made. */
export const ownInvocationImage = ({ invocationImages }: Bundle): BundleImage | undefined =>
  invocationImages.find(({ labels }) => labels?.[CONTENT_LABEL]);
