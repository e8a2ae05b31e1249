import querystring from 'node:querystring';
import { isObject, type JsonObject, type JsonValue, mapValues, own } from '../../base/json/value.ts';

/** A CNAB Core 1.2 bundle descriptor. */
export interface Bundle {
  readonly schemaVersion: string;
  readonly name: string;
  readonly version: string;
  readonly description?: string;
  readonly keywords?: readonly string[];
  readonly license?: string;
  readonly maintainers?: readonly Maintainer[];
  readonly invocationImages: readonly BundleImage[];
  readonly images?: Named<BundleImage>;
  readonly actions?: Named<Action>;
  readonly definitions?: Named<Definition>;
  readonly parameters?: Named<Parameter>;
  readonly credentials?: Named<Credential>;
  readonly outputs?: Named<OutputDeclaration>;
  readonly requiredExtensions?: readonly string[];
  readonly custom?: JsonObject;
}

type Named<T> = Readonly<Record<string, T>>;

export interface Maintainer {
  readonly name: string;
  readonly email?: string;
  readonly url?: string;
}

export interface BundleImage {
  readonly image: string;
  readonly imageType?: string;
  readonly contentDigest?: string;
  readonly description?: string;
  readonly labels?: Named<string>;
  readonly mediaType?: string;
  readonly size?: number;
}

export interface Action {
  readonly title?: string;
  readonly description?: string;
  readonly modifies?: boolean;
  readonly stateless?: boolean;
}

/** A JSON Schema, draft 7. */
export interface Definition {
  readonly type?: string | readonly string[];
  readonly default?: JsonValue;
  readonly enum?: readonly JsonValue[];
  readonly description?: string;
  readonly writeOnly?: boolean;
  readonly [keyword: string]: JsonValue | undefined;
}

/** Where the installer finds a value. */
export interface Destination {
  readonly env?: string;
  readonly path?: string;
}

interface Scoped {
  readonly description?: string;
  readonly applyTo?: readonly string[];
}

export interface Parameter extends Scoped {
  readonly definition: string;
  readonly destination: Destination;
  readonly required?: boolean;
}

export interface Credential extends Scoped, Destination {
  readonly required?: boolean;
}

export interface OutputDeclaration extends Scoped {
  readonly definition: string;
  readonly path: string;
}

export const SCHEMA_VERSION = 'v1.2.0';
export const BUILT_IN_ACTIONS: readonly string[] = ['install', 'upgrade', 'uninstall'];

export const appliesTo = ({ applyTo }: Scoped, action: string): boolean => !applyTo?.length || applyTo.includes(action);

export const isModifying = (bundle: Bundle, action: string): boolean =>
  BUILT_IN_ACTIONS.includes(action) || own(bundle.actions, action)?.modifies === true;

export const isStateless = (bundle: Bundle, action: string): boolean => own(bundle.actions, action)?.stateless === true;

/** The schema of a parameter or an output, with the type, default and `writeOnly` of what it refers to. */
export const definitionOf = (bundle: Bundle, { definition }: { readonly definition: string }): Definition =>
  followReferences(bundle, own(bundle.definitions, definition));

/** Lays a schema over those that its `$ref` and `allOf` lead to. It is for reading annotations, not for validating. */
export function followReferences(bundle: Bundle, schema: unknown, seen: readonly unknown[] = []): Definition {
  if (!isObject(schema) || seen.includes(schema)) return {};
  const parents = [referredTo(bundle, schema.$ref), ...(Array.isArray(schema.allOf) ? schema.allOf : [])];
  return Object.assign({}, ...parents.map((parent) => followReferences(bundle, parent, [...seen, schema])), schema);
}

function referredTo({ definitions }: Bundle, reference: unknown): unknown {
  if (typeof reference !== 'string' || !reference.startsWith('#/')) return undefined;
  const keys = reference
    .split('/')
    .slice(1)
    .map((key) => querystring.unescape(key).replaceAll('~1', '/').replaceAll('~0', '~'));
  return keys.reduce<unknown>((parent, key) => (isObject(parent) ? own(parent, key) : undefined), { definitions });
}

export const typesOf = ({ type = [] }: Definition): readonly string[] => [type].flat();

/** Tells which of a bundle's definitions are `writeOnly`. It reads no default, since that may need the key. */
export function writeOnlyIn(bundle: Bundle): (definition: string) => boolean {
  const definitions = mapValues(bundle.definitions, (schema) =>
    Object.fromEntries(
      Object.keys(schema).flatMap((keyword) => (keyword === 'default' ? [] : [[keyword, schema[keyword]]])),
    ),
  );
  return (definition) => definitionOf({ ...bundle, definitions }, { definition }).writeOnly === true;
}
