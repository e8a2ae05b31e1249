import { lstatSync } from 'node:fs';
import { join } from 'node:path';
import { StowageError } from '../../base/errors.ts';
import { statIfPresent } from '../../base/files/read.ts';
import { PACKAGE_EXTENSION } from '../locate.ts';

/** The name and the path of a package that is yet to be written. Nothing may be there. */
export function newPackagePath(argument: string, folder: string): { name: string; path: string } {
  if (statIfPresent(folder)?.isDirectory() === false) throw new StowageError(`${folder} is not a folder`);
  const name = argument.endsWith(PACKAGE_EXTENSION) ? argument.slice(0, -PACKAGE_EXTENSION.length) : argument;
  if (!/^[A-Za-z][\w-]{0,127}$/.test(name)) {
    throw new StowageError(`"${name}" is not a valid name for an application`, {
      code: 'invalid-value',
      hint: 'Start with a letter, and use up to 128 letters, digits, "-" and "_".',
    });
  }
  const path = join(folder, name + PACKAGE_EXTENSION);
  if (lstatSync(path, { throwIfNoEntry: false })) {
    throw new StowageError(`${path} already exists`, {
      code: 'already-exists',
      hint: 'Remove it, or choose another name. "docker-app init --refresh" brings a package up to its project.',
    });
  }
  return { name, path };
}

/** Reads `name` or `name:email`. */
export function parseMaintainer(text: string): { name: string; email: string } {
  const [person = '', ...email] = text.split(':');
  return { name: person.trim(), email: email.join(':').trim() };
}
