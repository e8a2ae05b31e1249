import { expect } from 'vitest';
import { KINDS } from '../../../src/compose/translate/kubernetes/objects.ts';
import { disposableNamespace, rigClient } from './kubernetes.ts';

/** Throws unless a server-side apply would take each object. */
export async function dryRun(objects) {
  const namespace = disposableNamespace('dry');
  await namespace.create();
  const client = rigClient();
  for (const object of objects) {
    const { name } = object.metadata;
    const { apiVersion, plural } = KINDS.find(({ kind }) => kind === object.kind);
    const stored = await client.apply({ apiVersion, resource: plural, namespace: namespace.name, name }, object, {
      dryRun: true,
    });
    expect(stored.metadata).toMatchObject(object.metadata);
  }
}
