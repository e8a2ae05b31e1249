import { didYouMean, nearest } from '../../base/text/nearest.ts';
import { type Budget, type Spender, sizeOf } from '../budget.ts';
import type { Variables, VariableValue } from '../options.ts';
import type { KeyPath } from '../schema/findings.ts';
import { parseTemplate, type Reference, type Template } from './template.ts';

/** `reason` continues a sentence whose subject is the key that holds the text. */
export interface Remark {
  readonly reason: string;
  readonly hint?: string;
}

interface Expansion {
  /** A list only if the text is exactly one variable that holds a list. */
  readonly value: string | readonly VariableValue[];
  readonly origins: ReadonlySet<string>;
  readonly errors: readonly Remark[];
  readonly warnings: readonly Remark[];
}

/** Where a text stands. An env file has no path. */
interface Site extends Spender {
  readonly budget: Budget;
  readonly path?: KeyPath;
}

const LITERAL_DOLLAR = 'For a literal "$", write "$$".';

export const isValueList = (value: VariableValue): value is readonly VariableValue[] => Array.isArray(value);

export const templateOf = (text: string, variables: Variables): Template | undefined =>
  parseTemplate(text, (name) => variables.variable(name) !== undefined);

/** Substitutes the variables in a text. What a variable holds is never scanned for more of them. */
export function expand(text: string, variables: Variables, site: Site): Expansion {
  const { budget, path } = site;
  const origins = new Set<string>();
  const errors: Remark[] = [];
  const warnings: Remark[] = [];
  const fail = (reason: string, hint?: string) => {
    errors.push({ reason, hint });
    return '';
  };

  function join(template: Template): Expansion['value'] {
    const values = template.map((part) => {
      if (typeof part === 'string') return part;
      const value = resolve(part);
      if (typeof value === 'string' || template.length === 1) return value;
      return fail(`uses the list "${part.name}" inside text`, `Use it alone, or pick an item: \${${part.name}.0}.`);
    });
    return values.length === 1 ? (values[0] ?? '') : values.join('');
  }

  function resolve({ name, operator, operand, otherReading }: Reference): Expansion['value'] {
    budget.spend('values', 1, site);
    const testsForEmpty = operator === ':?' || (operator?.startsWith(':') === true && operand.length > 0);
    variables.onSubstitution?.({ name, testsForEmpty, path });
    if (variables.isBlanked?.(path)) return '_';
    const variable = variables.variable(name);
    for (const part of variable?.madeOf ?? []) {
      variables.onSubstitution?.({ name: part.name, testsForEmpty: testsForEmpty || part.testsForEmpty, path });
    }
    const isSet = variable !== undefined && !(operator?.startsWith(':') && variable.value === '');
    if (operator?.endsWith('+')) return isSet ? join(operand) : '';
    if (!isSet && operator?.endsWith('-')) {
      const meant = otherReading && nearest(otherReading, budget.candidates(variables.variableNames));
      if (meant?.includes('-')) {
        warnings.push({
          reason: `reads "${otherReading}" as "${name}" with a default`,
          hint: `Did you mean "${meant}"?`,
        });
      }
      return join(operand);
    }
    if (!isSet && operator) {
      const need = `needs the parameter "${name}", which ${variable ? 'is empty' : 'has no value'}`;
      return fail(
        [need, join(operand)].filter(Boolean).join(': '),
        variable || variables.isOptional?.(name) ? setHint(name) : DECLARE_IT,
      );
    }
    if (!variable && variables.isOptional?.(name)) return '';
    if (variable?.origin) origins.add(variable.origin);
    if (variable && (typeof variable.value === 'string' || isValueList(variable.value))) {
      const { values, characters } = sizeOf(variable.value);
      budget.spendSize({ values: values - 1, characters }, site);
      return variable.value;
    }
    const { reason, hint } = explainUnusable(name, otherReading, [...budget.candidates(variables.variableNames)]);
    return fail(reason, hint);
  }

  const template = templateOf(text, variables);
  const value = template
    ? join(template)
    : fail('has a malformed "${"', `Write \${name} or \${name:-default}. ${LITERAL_DOLLAR}`);
  return { value, origins, errors, warnings };
}

const DECLARE_IT = "Declare it in the package's parameters.";
const setHint = (name: string) => `Give it one in the parameters, or with --set ${name}=VALUE.`;

/** Why a name gives neither text nor a list. */
function explainUnusable(name: string, otherReading: string | undefined, names: readonly string[]): Remark {
  const member = names.find((other) => other.startsWith(`${name}.`));
  if (member && !otherReading) {
    return { reason: `uses "${name}", which is a group of parameters`, hint: `Name one, such as \${${member}}.` };
  }
  const suggestion = didYouMean(otherReading ?? name, names);
  const meant = otherReading && (member || suggestion) ? otherReading : name;
  return {
    reason: `uses the parameter "${meant}", which has no value`,
    hint: suggestion ?? `${DECLARE_IT} ${LITERAL_DOLLAR}`,
  };
}
