import { TemplateError } from '../template-error.ts';
import { typeName } from '../values.ts';
import { COLLECTIONS } from './collections.ts';
import { DEFAULTS } from './defaults.ts';
import { ANY, type Definition, type Definitions } from './definition.ts';
import { ENCODING } from './encoding.ts';
import { LOGIC } from './logic.ts';
import { PRINTING } from './printing.ts';
import { TEXT } from './text.ts';

/** Go's `call` runs a function held in the data, and ours holds none. */
const call: Definition = {
  least: 1,
  most: ANY,
  run: (callee) => {
    throw new TemplateError(`expected a function, got ${typeName(callee)}`);
  },
};

const picking = (definitions: Definitions): Definitions =>
  Object.fromEntries(Object.entries(definitions).map(([name, each]) => [name, { ...each, picks: true }]));

/** Those that every Go template has. */
export const GO_FUNCTIONS: ReadonlyMap<string, Definition> = new Map(
  Object.entries({ call, ...picking(LOGIC), ...COLLECTIONS, ...PRINTING }),
);

export const FUNCTIONS: ReadonlyMap<string, Definition> = new Map([
  ...GO_FUNCTIONS,
  ...Object.entries({ ...TEXT, ...picking(DEFAULTS), ...ENCODING }),
]);
