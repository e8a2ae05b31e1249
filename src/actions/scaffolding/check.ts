import { dirname, resolve } from 'node:path';
import { statIfPresent } from '../../base/files/stat.ts';
import type { Parameter } from '../catalog/definitions.ts';

export const LAST_PORT = 65_535;

/** What is wrong with a value, as the end of a sentence about the parameter, or nothing. */
export function checkParameter({ type, values, defaultValue }: Parameter, value: string): string | undefined {
  const got = `got ${JSON.stringify(value)}`;
  if (type === 'hostPort') {
    const isPort = /^[1-9]\d*$/.test(value) && Number(value) <= LAST_PORT;
    // An empty default is a template's way to make a port optional.
    return isPort || (value === '' && defaultValue === '')
      ? undefined
      : `must be a port from 1 to ${LAST_PORT}, ${got}`;
  }
  if (type !== 'enum' || value === defaultValue || values.some((choice) => choice.value === value)) return undefined;
  return `must be one of ${values.map((choice) => JSON.stringify(choice.value)).join(', ')}, ${got}`;
}

/** Whether a path is a folder, or has no file in the way of making one. */
export function canBeFolder(path: string): boolean {
  if (path === '') return false;
  const parent = dirname(resolve(path));
  return statIfPresent(path)?.isDirectory() ?? (parent !== resolve(path) && canBeFolder(parent));
}
