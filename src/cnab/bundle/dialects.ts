import { isObject, mapValues } from '../../base/json/value.ts';
import { SCHEMA_VERSION } from './bundle.ts';

type Fields = Record<string, unknown>;

/** Rewrites the forms from before CNAB 1.0 as today's. What it cannot place it leaves for validation to report. */
export function toCurrentDialect(document: unknown): unknown {
  if (!isObject(document)) return document;
  // Go writes an empty map or list as null.
  const bundle = withoutNulls(document);
  return isEarly(bundle) ? fromEarly(bundle) : bundle;
}

function isEarly({ schemaVersion, definitions, parameters }: Fields): boolean {
  if (!schemaVersion) return true;
  const inline = (parameter: unknown) => isObject(parameter) && 'type' in parameter && !('definition' in parameter);
  return !definitions && isObject(parameters) && Object.values(parameters).some(inline);
}

function fromEarly(bundle: Fields): Fields {
  const { invocationImages, images, actions, parameters, credentials } = bundle;
  return withoutNulls({
    ...bundle,
    schemaVersion: SCHEMA_VERSION,
    invocationImages: Array.isArray(invocationImages) ? invocationImages.map(each(image)) : invocationImages,
    images: eachValue(images, image),
    actions: eachValue(actions, ({ Modifies, ...action }) => ({ modifies: Modifies, ...action })),
    definitions: eachValue(parameters, definition),
    parameters: eachValue(parameters, parameter),
    credentials: eachValue(credentials, (credential) => ({ ...withoutBlanks(credential), required: true })),
  });
}

const image = ({ digest, ...rest }: Fields): Fields => ({ contentDigest: digest || undefined, ...rest });

const definition = (early: Fields): Fields => ({
  type: early.type === 'bool' ? 'boolean' : early.type === 'int' ? 'integer' : early.type,
  default: early.default ?? early.defaultValue,
  enum: early.allowedValues,
  minimum: early.minValue,
  maximum: early.maxValue,
  minLength: early.minLength,
  maxLength: early.maxLength,
});

const parameter = (early: Fields, name: string): Fields => ({
  definition: name,
  description: isObject(early.metadata) ? early.metadata.description : undefined,
  destination: isObject(early.destination) ? withoutBlanks(early.destination) : {},
  applyTo: early['apply-to'],
  required: early.required || undefined,
});

const each =
  <Key>(convert: (fields: Fields, key: Key) => Fields) =>
  (value: unknown, key: Key) =>
    isObject(value) ? withoutNulls(convert(value, key)) : value;

const eachValue = (record: unknown, convert: (fields: Fields, key: string) => Fields) =>
  isObject(record) ? mapValues(record, each(convert)) : record;

const keeping = (keep: (value: unknown) => boolean) => (fields: Fields) =>
  Object.fromEntries(Object.entries(fields).filter(([, value]) => keep(value)));
const withoutNulls = keeping((value) => value !== null && value !== undefined);
const withoutBlanks = keeping(Boolean);
