import type { KeyPath, Project, Service } from '../../model.ts';
import type { Labels } from './spec.ts';

/** What every part of the translation works with. */
export interface Context {
  readonly project: Project;
  readonly stack: string;
  readonly apiVersion: string;
  /** Notes an error about a key and goes on, so that all are reported together. */
  fail(path: KeyPath, complaint: string, hint?: string): undefined;
}

/** The same for one service, with paths that start inside it. */
export interface ServiceContext extends Context {
  readonly key: string;
  readonly service: Service;
}

export const record = (entries: ReadonlyMap<string, string> | undefined): Labels | undefined =>
  entries && Object.fromEntries(entries);

/** Go's order, which is that of the UTF-8 bytes. */
export const byBytes = (a: string, b: string) => Buffer.compare(Buffer.from(a), Buffer.from(b));
