import { mkdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { isMap, isScalar, isSeq, visit } from 'yaml';
import { StowageError, systemReason } from '../base/errors.ts';
import { writeFolderAtomic } from '../base/files/tree.ts';
import { editable, nodeOf } from '../base/yaml/edit.ts';
import { folderFiles, textsOf } from './forms/documents.ts';
import { newPackagePath, parseMaintainer } from './init/naming.ts';
import { packageOf } from './load.ts';
import { MADE_FROM_KEY } from './made-from.ts';
import type { AppPackage } from './package.ts';

export interface ForkOptions {
  /** The folder in which to create the copy. By default it is the current one. */
  readonly folder?: string;
  /** Each is `name` or `name:email`. */
  readonly maintainers?: readonly string[];
}

interface ForkTarget {
  readonly name: string;
  readonly namespace?: string;
  readonly path: string;
}

/** Reads `[NAMESPACE/]NAME`, and makes sure that its place is free. */
export function forkTarget(argument: string, { folder = '.' }: ForkOptions): ForkTarget {
  if (/^[./~]/.test(argument) && argument.includes('/')) {
    throw new StowageError(`"${argument}" is a path, not [NAMESPACE/]NAME`, {
      code: 'invalid-value',
      hint: 'Give the folder with --path.',
    });
  }
  const cut = argument.lastIndexOf('/');
  return {
    ...newPackagePath(argument.slice(cut + 1), folder),
    namespace: cut > 0 ? argument.slice(0, cut) : undefined,
  };
}

/** Writes a copy in which only the metadata differs. */
export async function forkPackage(app: AppPackage, target: ForkTarget, options: ForkOptions): Promise<void> {
  const { path } = target;
  const metadata = { file: join(path, 'metadata.yml'), text: forkedMetadata(app, target, options) };
  const { documents, attachments } = packageOf(path, 'folder', {
    documents: { ...app.documents, metadata },
    attachments: app.attachments,
  });
  await mkdir(dirname(path), { recursive: true }).catch((cause: unknown) => {
    throw new StowageError(`cannot create ${dirname(path)}: ${systemReason(cause)}`, { cause });
  });
  await writeFolderAtomic(path, folderFiles(textsOf(documents), attachments));
}

function forkedMetadata({ documents, metadata }: AppPackage, target: ForkTarget, { maintainers = [] }: ForkOptions) {
  const document = editable(documents.metadata.text);
  const text = (value: unknown) => nodeOf(document, value);
  // An alias of a value that is about to change keeps the old value.
  visit(document, {
    Alias(_key, alias) {
      const copy = alias.resolve(document)?.clone();
      return isScalar(copy) || isSeq(copy) || isMap(copy)
        ? Object.assign(copy, { anchor: undefined, comment: alias.comment })
        : undefined;
    },
  });
  const replace = (key: string, value: unknown) => {
    const old = document.get(key, true);
    document.set(key, Object.assign(text(value), isScalar(old) && { comment: old.comment }));
  };

  document.delete(MADE_FROM_KEY);
  replace('name', target.name);
  if (target.namespace) replace('namespace', target.namespace);
  else if (metadata.namespace) replace('namespace', '');
  replace('maintainers', maintainers.map(parseMaintainer));
  const { name, namespace, version } = metadata;
  const parent = { name, namespace, version, maintainers: metadata.maintainers };
  const parents = document.get('parents', true);
  if (isSeq(parents)) parents.add(text(parent));
  else replace('parents', [...metadata.parents, parent]);
  return document.toString({ lineWidth: 0 });
}
