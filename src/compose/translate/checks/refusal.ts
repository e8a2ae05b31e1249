import type { KeyPath } from '../../model.ts';

/** A key whose value a server refuses, in words that follow the key's name, and what to do. */
export type Refusal = readonly [path: KeyPath, complaint: string, hint?: string];

export const refuseIf = (condition: unknown, ...refusal: Refusal): Refusal[] => (condition ? [refusal] : []);

export const below = (parent: KeyPath, all: readonly Refusal[]): Refusal[] =>
  all.map(([path, ...words]) => [[...parent, ...path], ...words]);

/** Both servers keep most numbers in 32 bits. */
export const LARGEST_NUMBER = 2 ** 31 - 1;
