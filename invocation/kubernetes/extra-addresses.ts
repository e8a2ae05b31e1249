import * as v from 'valibot';
import { hasStatus } from '../../src/clients/kubernetes/failure.ts';
import { type ExtraObject, groupOf } from '../../src/compose/translate/kubernetes/extras.ts';
import { memoized } from '../collections.ts';
import type { Inventory } from './inventory.ts';
import type { Kubernetes } from './live.ts';

// Where the server keeps an object of any kind.

export type ObjectAddress = Inventory['manifests'][number];

/** One object may be read in several versions of its API. */
export const identityOf = (address: ObjectAddress): string =>
  [groupOf(address), address.resource, address.namespace, address.name].join(' ');

export const isBuiltIn = (address: ObjectAddress): boolean => /^[a-z]*$|\.k8s\.io$/.test(groupOf(address));

interface ApiResource {
  readonly name: string;
  readonly kind: string;
  readonly namespaced: boolean;
}

const definitionSchema = v.object({
  kind: v.literal('CustomResourceDefinition'),
  spec: v.object({
    group: v.string(),
    scope: v.string(),
    names: v.object({ kind: v.string(), plural: v.string() }),
    versions: v.array(v.object({ name: v.string(), served: v.optional(v.boolean()) })),
  }),
});

/** What a CustomResourceDefinition defines. Nothing for any other object. */
export function definedBy(object: unknown): (ApiResource & { readonly apiVersions: string[] }) | undefined {
  const parsed = v.safeParse(definitionSchema, object);
  if (!parsed.success) return undefined;
  const { group, scope, names, versions } = parsed.output.spec;
  const apiVersions = versions.flatMap(({ name, served }) => (served ? `${group}/${name}` : []));
  return { name: names.plural, kind: names.kind, namespaced: scope === 'Namespaced', apiVersions };
}

export function defines(definition: unknown, { apiVersion, kind }: ExtraObject): boolean {
  const defined = definedBy(definition);
  return defined?.kind === kind && defined.apiVersions.includes(apiVersion);
}

/** Where there is no such kind, the server's answer is not always one of its own. */
export function ifUnknown(error: unknown): undefined {
  if (!hasStatus(error, 404)) throw error;
  return undefined;
}

/** Gives a function that finds an object's address, or nothing if neither the cluster nor `all` define its kind. */
export function addressFinder({ client, namespace }: Kubernetes, all: readonly ExtraObject[]) {
  const resourcesOf = memoized(async (apiVersion) => {
    const found = await client.get<{ resources?: ApiResource[] }>({ apiVersion, resource: '' }).catch(ifUnknown);
    return found?.resources?.filter(({ name }) => !name.includes('/')) ?? [];
  });
  const definitions = all.filter(definedBy);
  return async (object: ExtraObject): Promise<ObjectAddress | undefined> => {
    const { apiVersion, kind, metadata } = object;
    const resource =
      definedBy(definitions.find((each) => defines(each, object))) ??
      (await resourcesOf(apiVersion)).find((each) => each.kind === kind);
    if (!resource) return undefined;
    const place = resource.namespaced ? (metadata.namespace ?? namespace) : undefined;
    return { apiVersion, resource: resource.name, namespace: place, name: metadata.name };
  };
}
