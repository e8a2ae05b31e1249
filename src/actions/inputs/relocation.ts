import * as v from 'valibot';
import { throwProblems } from '../../base/errors.ts';
import { readRequired } from '../../base/files/read.ts';
import { checkShape, parseJson } from '../../base/json/read.ts';
import { own } from '../../base/json/value.ts';
import { invocationImageOf } from '../../cnab/action/operation.ts';
import type { Relocation } from '../../cnab/action/relocation.ts';
import type { Bundle } from '../../cnab/bundle/bundle.ts';
import { tryParseReference } from '../../compose/images/reference.ts';
import type { BaseHost } from '../host.ts';

export interface RelocationOptions {
  /** A JSON file that maps each of the bundle's image references to a new one. */
  readonly relocationMapping?: string;
}

/** A mapping that left an image out would have it pulled from the very place that the user is moving away from. */
export function readRelocation(
  { locate, reporter }: BaseHost,
  bundle: Bundle,
  { relocationMapping: file }: RelocationOptions,
): Relocation | undefined {
  if (file === undefined) return undefined;
  const mapping = checkShape(parseJson(readRequired(locate(file)), file), v.record(v.string(), v.string()), file);
  const images = new Set([invocationImageOf(bundle), ...Object.values(bundle.images ?? {})].map(({ image }) => image));
  throwProblems(
    [...images].flatMap((image) => {
      const moved = own(mapping, image);
      const place = { file };
      if (moved === undefined) {
        return { message: `the bundle's image ${image} is not mapped`, place, hint: 'To leave it, map it to itself.' };
      }
      return tryParseReference(moved) ? [] : { message: `"${moved}" is not a valid image reference`, place };
    }),
  );
  for (const image of Object.keys(mapping).filter((image) => !images.has(image))) {
    reporter.warn({ message: `the bundle has no image ${image}, so its mapping is ignored`, place: { file } });
  }
  return mapping;
}
