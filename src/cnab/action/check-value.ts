import type { ValidateFunction } from 'ajv';
import { errorMessage, StowageError } from '../../base/errors.ts';
import { canonicalJson } from '../../base/json/canonical.ts';
import { isObject, type JsonValue, mapValues, own } from '../../base/json/value.ts';
import { type Bundle, type Definition, definitionOf, typesOf } from '../bundle/bundle.ts';
import { holdsBigInteger, tryParseJson } from './json-text.ts';

interface Declared {
  readonly definition: string;
}

interface Checked {
  readonly value: JsonValue;
  /** Words that follow the value's name. They never quote the value. */
  readonly fault?: string;
}

/**
 * Checks a value against its JSON Schema. Text that the schema does not take as text stands for the value whose JSON
 * it is. JSON with an integer that a double would round stays text, so that every digit reaches the installer.
 */
export async function checkValue(bundle: Bundle, declared: Declared, value: JsonValue): Promise<Checked> {
  const definition = definitionOf(bundle, declared);
  const fault = await faultOf(bundle, declared, value);
  if (!fault || typeof value !== 'string') return { value, fault };
  const parsed = tryParseJson(value);
  if (parsed === undefined || typeof parsed === 'string') return { value, fault };

  const faultAsJson = await faultOf(bundle, declared, parsed);
  if (faultAsJson) return { value, fault: typesOf(definition).includes('string') ? fault : faultAsJson };
  return { value: holdsBigInteger(value) ? value.trim() : parsed };
}

const ANNOTATIONS = ['type', 'default', 'title', 'description', 'writeOnly', '$id', '$comment', 'contentEncoding'];

async function faultOf(bundle: Bundle, declared: Declared, value: JsonValue): Promise<string | undefined> {
  const { enum: choices, ...rest } = definitionOf(bundle, declared);
  if (choices && !choices.map(canonicalJson).includes(canonicalJson(value))) {
    const listed = rest.writeOnly ? 'the values that the bundle allows' : choices.map(canonicalJson).join(', ');
    return `must be one of ${listed}`;
  }
  // Most definitions only name a type, which is not worth the time that a validator takes to load.
  if (Object.keys(rest).every((keyword) => ANNOTATIONS.includes(keyword))) {
    if (rest.type === undefined || rest.type === jsonType(value)) return undefined;
    if (typeof rest.type === 'string' && typeof value === 'string') return `must be ${rest.type}`;
  }
  const validate = await compile(bundle, declared);
  const error = validate(value) ? undefined : validate.errors?.at(-1);
  // A path into a secret is made of its keys.
  return error && `${error.instancePath && !rest.writeOnly ? `at ${error.instancePath} ` : ''}${error.message}`;
}

const jsonType = (value: JsonValue) => (value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value);

/** Throws if a definition cannot be used. */
export async function compile({ name, definitions }: Bundle, { definition }: Declared): Promise<ValidateFunction> {
  const { Ajv } = await import('ajv');
  const schema = anonymous(own(definitions, definition) ?? {});
  const inner = isObject(schema.definitions) ? schema.definitions : {};
  try {
    const ajv = new Ajv({
      strict: false,
      validateFormats: false,
      validateSchema: false,
      logger: false,
      code: { regExp },
    });
    return ajv.compile({ ...schema, definitions: { ...mapValues(definitions, anonymous), ...inner } });
  } catch (cause) {
    const message = `the definition "${definition}" of bundle "${name}" is not a usable JSON Schema`;
    throw new StowageError(`${message}: ${errorMessage(cause)}`, { cause });
  }
}

/** With an `$id` of its own, a definition's `#/definitions` would no longer mean the bundle's. */
const anonymous = ({ $id: _id, $schema: _draft, $async: _async, ...schema }: Definition) => schema;

/** Most patterns were written for Go, which allows escapes such as `\_` that the Unicode mode forbids. */
function regExp(pattern: string, flags: string): RegExp {
  try {
    return new RegExp(pattern, flags);
  } catch {
    return new RegExp(pattern);
  }
}
regExp.code = 'regExp';
