import type { KeyPath, Service } from '../model.ts';
import { isExtension } from '../schema/codec.ts';
import { asksForSomething, capabilitiesOf } from './service.ts';

// Keys that another key leaves with no effect, whatever the target.

/** A key that has no effect, with the hint on what to do instead. */
export type Ignored = readonly [path: KeyPath, hint?: string];

export const when = (condition: unknown, path: KeyPath, hint?: string): Ignored[] => (condition ? [[path, hint]] : []);

export const under = (parent: KeyPath, all: readonly Ignored[]) =>
  all.map(([path, hint]): Ignored => [[...parent, ...path], hint]);

/** These are on by default, so it is `false` that asks for something. */
const ON_BY_DEFAULT = ['enable_ipv4'];

const asks = (key: string, value: unknown) => (ON_BY_DEFAULT.includes(key) ? !value : asksForSomething(value));

/** Every key of a mapping that asks for something, apart from `x-` fields and those in `read`. */
export const allBut = (read: readonly string[], mapping: object, hint: string): Ignored[] =>
  Object.entries(mapping).flatMap(([key, value]) =>
    when(!read.includes(key) && !isExtension(key) && asks(key, value), [key], hint),
  );

export const IS_EXTERNAL = 'What is external is used as it is.';

/** What would describe a network, volume, config or secret, were it not someone else's. */
export const inExternal = (definition: { readonly external?: boolean }): Ignored[] =>
  definition.external ? allBut(['name', 'external'], definition, IS_EXTERNAL) : [];

export function overruledInService(service: Service): Ignored[] {
  const { healthcheck = {}, cap_drop = [] } = service;
  const isNone = healthcheck.test?.[0] === 'NONE';
  const switches = isNone ? ['disable', 'test'] : ['disable'];
  const { add } = capabilitiesOf(service);
  const isAdded = (name: string) => capabilitiesOf({ cap_drop: [name] }).drop.some((bare) => add.includes(bare));
  return [
    ...under(['healthcheck'], healthcheck.disable || isNone ? allBut(switches, healthcheck, 'The check is off.') : []),
    ...cap_drop.flatMap((name, index) => when(isAdded(name), ['cap_drop', index], 'It is under cap_add too.')),
  ];
}
