// What a command needs to know before it loads the code that builds.
import type { Problem } from '../../base/errors.ts';
import type { SourceText } from '../../base/yaml/tree.ts';
import type { AppPackage } from '../../package/package.ts';

export interface BuildChoice {
  /** `true` also builds a package's services that name an `image`. `false` builds nothing. */
  readonly build?: boolean;
  /** `REGISTRY/PATH`, to which built images are pushed. It is remembered, and empty text forgets it. */
  readonly imagePrefix?: string;
}

/** A quick test that is never wrongly false. */
export function mayBuild({ documents, attachments }: AppPackage, overlays: readonly SourceText[] = []): boolean {
  const mentions = (text: string) => /\bbuild["']?\s*:/.test(text);
  return (
    [documents.compose, ...overlays].some(({ text }) => mentions(text)) ||
    attachments.some(
      ({ path, read }) => /\.(ya?ml|json)$|compose/i.test(path) && mentions(read().toString().replaceAll('\0', '')),
    )
  );
}

export const idleBuildFlags = ({ build, imagePrefix }: BuildChoice, reason: string): Problem[] =>
  Object.entries({ '--build': build, '--image-prefix': imagePrefix }).flatMap(([flag, isGiven]) =>
    isGiven ? { message: `${flag} is ignored, as ${reason}` } : [],
  );
