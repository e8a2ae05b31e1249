import { type Problem, throwProblems } from '../../base/errors.ts';
import type { JsonObject, JsonValue } from '../../base/json/value.ts';
import { appliesTo, type Bundle, definitionOf } from '../bundle/bundle.ts';
import { checkValue } from './check-value.ts';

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
      const { value, fault } = await checkValue(bundle, parameter, choice.value);
      if (fault)
        problems.push({ message: `parameter "${name}" ${fault}${choice.origin ? ` (from ${choice.origin})` : ''}` });
      values.set(name, value);
    } else if (definition.default !== undefined) {
      values.set(name, definition.default);
    } else if (parameter.required && appliesTo(parameter, action)) {
      problems.push({ message: `parameter "${name}" has no value`, hint: `Give it one with --set ${name}=VALUE.` });
    }
  }
  throwProblems(problems, 'invalid-value');
  return Object.fromEntries(values);
}
