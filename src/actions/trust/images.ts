import { own } from '../../base/json/value.ts';
import { printable } from '../../base/text/printable.ts';
import { loadedName } from '../../clients/docker/loaded.ts';
import type { Relocation } from '../../cnab/action/relocation.ts';
import type { Bundle } from '../../cnab/bundle/bundle.ts';
import { tryParseReference } from '../../compose/images/reference.ts';
import { type BundleImages, imageNamesOf } from '../formats/layout.ts';
import { untrusted } from './demand.ts';

/** A signed bundle's images may be anywhere, but each must be asked for by the digest that was signed. */
export function checkPlaces(bundle: Bundle, signed: BundleImages, relocation: Relocation = {}): void {
  // A key that is only another spelling of an image's name would move that image too.
  for (const name of new Set([...imageNamesOf(bundle), ...Object.keys(relocation)])) {
    const digest = signed.get(name)?.descriptor.digest;
    const place = own(relocation, name) ?? name;
    if (digest && (place === loadedName(digest) || tryParseReference(place)?.digest === digest)) continue;
    throw untrusted(
      printable(`the signature does not cover ${place === name ? name : `${place}, to which ${name} is relocated`}`),
      digest
        ? `Map it to REPOSITORY@${digest}, or add --allow-unverified to go on unchecked.`
        : 'Map only the images of the bundle, or add --allow-unverified to go on unchecked.',
    );
  }
}
