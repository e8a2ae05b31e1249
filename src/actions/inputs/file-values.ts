import { existsSync } from 'node:fs';
import { StowageError } from '../../base/errors.ts';
import { readRequired } from '../../base/files/read.ts';
import type { GivenValue } from '../../cnab/action/parameters.ts';
import type { Bundle } from '../../cnab/bundle/bundle.ts';
import { isFileParameter } from '../../cnab/bundle/porter.ts';
import { readSource, type SetEntry } from '../../cnab/sets/source.ts';
import type { Environment } from '../environment.ts';

/** A set's `path` gives a file parameter that file's bytes, which need not be text. */
export function withFileEncoded(bundle: Bundle, entry: SetEntry): SetEntry {
  if (!entry.source.path || entry.source.command || !isFileParameter(bundle, entry.name)) return entry;
  const source = {
    get value() {
      return readSource(entry).toString('base64');
    },
  };
  return { ...entry, source };
}

/** As in Porter, what a user gives to a file parameter is a path, or else the content in base64. */
export function withFileRead({ locate }: Environment, bundle: Bundle, name: string, given: GivenValue): GivenValue {
  const { value, origin } = given;
  if (typeof value !== 'string' || value === '' || !isFileParameter(bundle, name)) return given;
  if (existsSync(locate(value))) return { value: readRequired(locate(value)).toString('base64'), origin };
  if (Buffer.from(value, 'base64').toString('base64') === value.replace(/\r?\n/g, '')) return given;
  // The value is not echoed, as it may be a secret file's content.
  throw new StowageError(`parameter "${name}" takes a file, and there is none at the path from ${origin}`, {
    code: 'invalid-value',
    hint: 'Give the path of a file, or its content in base64.',
  });
}
