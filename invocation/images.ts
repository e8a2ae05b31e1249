import type { Problem } from '../src/base/errors.ts';
import { tryParseReference } from '../src/compose/images/reference.ts';
import type { Project } from '../src/compose/model.ts';
import { problemAt } from '../src/compose/translate/problem.ts';

// What both targets say of images.

/** A tag says more to a reader than the digest that it was pinned to. */
export function withoutPin(image: string): string {
  return tryParseReference(image)?.tag ? image.replace(/@.*/, '') : image;
}

export function unobtainable(project: Project, key: string, image: string, reason: string, holder: string): Problem {
  const complaint = `is ${image}, which cannot be pulled, and is not on ${holder} either: ${reason}`;
  const hint =
    'Check the tag and the registry. For a private one give --with-registry-auth, or skip this check with --resolve-image never.';
  return problemAt(project, ['services', key, 'image'], complaint, hint);
}

/** A preview often runs where the registry is out of reach, and with nothing live it puts nothing at risk. */
export const unchecked = (images: readonly string[]): Problem => ({
  message: `no registry could be reached for ${images.join(', ')}, and an install is refused while that is so`,
  hint: 'To install all the same, give --resolve-image never.',
});

export const unrestorable = (key: string, image: string): Problem => ({
  message: `that revision has no record of what ${image} was, so ${key} runs what the tag is now`,
});
