import { basename, dirname, join } from 'node:path';
import { StowageError, type Warn } from '../../base/errors.ts';
import { readRequired, statIfPresent } from '../../base/files/read.ts';
import { decodeText } from '../../base/text/decode.ts';
import type { Library } from '../catalog/definitions.ts';
import { parseLibrary } from '../catalog/library.ts';
import { LIBRARY_FILE } from '../catalog/location.ts';

export interface Subject {
  readonly library: Library;
  /** The part of it to check. */
  readonly checked: Library;
}

/** A library, a folder that holds one, or a template's folder. `fault` hears of each entry that cannot be read. */
export function readSubject(path: string, fault: Warn): Subject {
  const whole = (library: Library) => ({ library, checked: library });
  if (!statIfPresent(path)?.isDirectory()) return whole(readLibrary(path, fault));
  if (statIfPresent(join(path, LIBRARY_FILE))) return whole(readLibrary(join(path, LIBRARY_FILE), fault));

  const file = libraryAbove(path);
  const library = file && readLibrary(file, () => {});
  const services = library ? library.services.filter(({ source }) => 'folder' in source && source.folder === path) : [];
  if (library && services.length > 0) return { library, checked: { services, applications: [] } };
  if (!['assets', 'Dockerfile'].some((name) => statIfPresent(join(path, name)))) {
    throw new StowageError(`${path} has no ${LIBRARY_FILE}, and no assets or Dockerfile of a template`, {
      code: 'not-found',
      hint: 'Name a library or a template, or start one with "docker-template init NAME".',
    });
  }
  const name = basename(path);
  const template = { name, title: name, description: '', platforms: [], repository: name, parameters: [] };
  return whole({ services: [{ ...template, source: { folder: path } }], applications: [] });
}

const readLibrary = (file: string, fault: Warn) =>
  parseLibrary(decodeText(readRequired(file), file), { repository: file, file, folder: dirname(file) }, fault);

function libraryAbove(folder: string): string | undefined {
  const parent = dirname(folder);
  if (parent === folder) return undefined;
  return statIfPresent(join(parent, LIBRARY_FILE)) ? join(parent, LIBRARY_FILE) : libraryAbove(parent);
}
