import { posix } from 'node:path';
import { StowageError } from '../base/errors.ts';
import type { SourceText, YamlNode } from '../base/yaml/tree.ts';
import { type Contents, readDocument } from './forms/documents.ts';
import { textsUnder } from './metadata.ts';

export const OVERRIDES_KEY = 'override-files';

/** An attachment that is merged over the package's Compose file. */
export interface OverrideFile extends SourceText {
  readonly path: string;
}

/** Those that the metadata lists, in its order. */
export function readOverrideFiles(metadata: YamlNode, root: string, { attachments }: Contents): OverrideFile[] {
  return textsUnder(metadata, OVERRIDES_KEY).map(({ text, place }) => {
    const file = attachments.find(({ path }) => path.normalize() === posix.normalize(text).normalize());
    if (file) return { ...readDocument(`${root}/${file.path}`, file), path: file.path };
    throw new StowageError(`the override file ${text} is not in the package`, {
      place,
      hint: 'Add the file, or take it off this list. Check that .dockerappignore does not list it.',
    });
  });
}
