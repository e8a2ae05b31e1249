import type { Variables, VariableValue } from '../options.ts';

// Two characters for private use stand in for braces, so that masked text keeps its length.

export const maskBraces = (text: string): string => text.replaceAll('{', '\uf77b').replaceAll('}', '\uf77d');

export const unmaskBraces = (text: string): string => text.replaceAll('\uf77b', '{').replaceAll('\uf77d', '}');

export function mapTexts(value: VariableValue, change: (text: string) => string): VariableValue {
  if (typeof value === 'string') return change(value);
  if (Array.isArray(value)) return value.map((item) => mapTexts(item, change));
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [change(key), mapTexts(member, change)]));
}

export function hasBraces(value: VariableValue): boolean {
  return typeof value === 'string' ? /[{}]/.test(value) : Object.values(value).some(hasBraces);
}

/** The same variables, with no brace in their values. */
export const withMaskedBraces =
  (variables: Variables): Variables['variable'] =>
  (name) => {
    const variable = variables.variable(name);
    return variable && { ...variable, value: mapTexts(variable.value, maskBraces) };
  };
