import { appliesTo, type Bundle, type Definition, definitionOf } from '../bundle/bundle.ts';
import { type Problem, throwProblems } from '../errors.ts';
import { canonicalJson } from '../json/canonical.ts';
import type { JsonObject, JsonValue } from '../json/value.ts';

export interface GivenValue {
  readonly value: JsonValue;
  /** Where the value came from, such as `--set port`. */
  readonly origin?: string;
}

/** The values of one action: what was given, once checked against its definition, and defaults for the rest. */
export async function resolveParameters(
  bundle: Bundle,
  action: string,
  given: ReadonlyMap<string, GivenValue>,
): Promise<JsonObject> {
  const values = new Map<string, JsonValue>();
  const problems: Problem[] = [];
  for (const [name, parameter] of Object.entries(bundle.parameters ?? {})) {
    const definition = definitionOf(bundle, parameter);
    const choice = given.get(name);
    if (choice) {
      const value = typed(choice.value, definition);
      const fault = await faultOf(value, definition);
      if (fault)
        problems.push({ message: `parameter "${name}" ${fault}${choice.origin ? ` (from ${choice.origin})` : ''}` });
      values.set(name, value);
    } else if (definition.default !== undefined) {
      values.set(name, definition.default);
    } else if (parameter.required && appliesTo(parameter, action)) {
      problems.push({ message: `parameter "${name}" has no value`, hint: `Give it one with --set ${name}=VALUE.` });
    }
  }
  throwProblems(problems);
  return Object.fromEntries(values);
}

/** Text stands for a value of another type when it is that value's JSON. */
function typed(value: JsonValue, { type = 'string' }: Definition): JsonValue {
  if (typeof value !== 'string' || [type].flat().includes('string')) return value;
  try {
    return JSON.parse(value);
  } catch {
    return value;
  }
}

const ANNOTATIONS = ['type', 'default', 'title', 'description', 'writeOnly'];

async function faultOf(value: JsonValue, definition: Definition): Promise<string | undefined> {
  const { enum: choices, ...rest } = definition;
  if (choices && !choices.map(canonicalJson).includes(canonicalJson(value))) {
    return `must be one of ${choices.map((choice) => JSON.stringify(choice)).join(', ')}`;
  }
  // Most definitions only name a type, which is not worth the time that a validator takes to load.
  const isPlain = rest.type === typeof value && Object.keys(rest).every((keyword) => ANNOTATIONS.includes(keyword));
  if (isPlain) return undefined;

  const { Ajv } = await import('ajv');
  const validate = new Ajv({ strict: false, validateFormats: false }).compile(definition);
  const [error] = validate(value) ? [] : (validate.errors ?? []);
  return error && `${error.instancePath && `at ${error.instancePath} `}${error.message}`;
}
