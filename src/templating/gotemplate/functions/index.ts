import { TemplateError } from '../template-error.ts';
import { typeName } from '../values.ts';
import { COLLECTIONS } from './collections.ts';
import { DEFAULTS } from './defaults.ts';
import { ANY, type Definition } from './definition.ts';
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

export const FUNCTIONS: ReadonlyMap<string, Definition> = new Map(
  Object.entries({ call, ...LOGIC, ...COLLECTIONS, ...PRINTING, ...TEXT, ...DEFAULTS, ...ENCODING }),
);
