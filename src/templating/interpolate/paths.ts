import { codeOf, errorCode, StowageError, systemReason } from '../../base/errors.ts';
import { type Bytes, fromBytes, isAscii } from '../gotemplate/bytes.ts';

/** Paths are kept in bytes, because a file's name need not be UTF-8. This is the form that `fs` takes. */
export const native = (path: Bytes): string | Buffer => (isAscii(path) ? path : Buffer.from(path, 'latin1'));

export const under = (folder: Bytes, name: Bytes): Bytes =>
  folder === '' || folder.endsWith('/') ? folder + name : `${folder}/${name}`;

export const parentOf = (path: Bytes): Bytes => path.slice(0, Math.max(0, path.lastIndexOf('/')));
export const nameOf = (path: Bytes): Bytes => path.slice(path.lastIndexOf('/') + 1);

export const pathError = (path: Bytes, message: string, hint?: string): StowageError =>
  new StowageError(message, { place: { file: fromBytes(path) }, hint });

/** Reports a system error as a failure to read or write this path. */
export function attempt<Result>(verb: 'read' | 'write', path: Bytes, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    if (errorCode(error) === undefined) throw error;
    const details = { code: codeOf(error) ?? 'failed', place: { file: fromBytes(path) } };
    throw new StowageError(`cannot ${verb} it: ${systemReason(error)}`, details);
  }
}
