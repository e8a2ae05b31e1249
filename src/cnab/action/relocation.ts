import { own } from '../../base/json/value.ts';

/** Each image reference of a bundle, and where that image is now. */
export type Relocation = Readonly<Record<string, string>>;

/** One of a bundle's images, at the place where it is now. */
export function relocated<Image extends { readonly image: string }>(entry: Image, relocation?: Relocation): Image {
  return { ...entry, image: own(relocation, entry.image) ?? entry.image };
}
