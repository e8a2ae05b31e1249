import type { Variable } from '../../compose/load.ts';
import type { Variables } from '../../compose/options.ts';
import { type Defaults, type ParameterValue, withMembers } from './values.ts';

interface Declared {
  readonly parameters: Defaults;
  readonly metadataValues: ReadonlyMap<string, ParameterValue>;
}

/** The value of everything that has one. In rising precedence: defaults, metadata, overrides. */
export function effectiveValues(app: Declared, overrides: ReadonlyMap<string, Variable>): Map<string, Variable> {
  const values = new Map<string, Variable>();
  for (const [name, value] of app.parameters) {
    if (value !== null) values.set(name, { value, origin: `the default of ${name}` });
  }
  for (const [name, value] of app.metadataValues) values.set(name, { value, origin: 'the metadata' });
  for (const [name, variable] of overrides) values.set(name, variable);
  return values;
}

/** What the Compose file can refer to: each value, and each member of a list. */
export function variablesOf(values: ReadonlyMap<string, Variable>): Variables {
  const all = new Map<string, Variable>();
  for (const [parameter, { value, origin }] of values) {
    for (const [name, member] of withMembers(parameter, value)) all.set(name, { value: member, origin });
  }
  return { variable: (name) => all.get(name), variableNames: [...all.keys()] };
}
