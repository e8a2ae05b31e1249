import { isObject, type JsonValue, mapValues, own } from '../../base/json/value.ts';
import { writeOnlyIn } from '../bundle/bundle.ts';
import { type Binding, isSealed, type KeySource, seal, unseal } from './cipher.ts';
import type { Claim } from './claim.ts';
import { KeyError } from './errors.ts';

/** A property of a claim that holds a secret. */
interface Slot {
  readonly holder: Record<string, JsonValue | undefined>;
  readonly property: string;
  readonly binding: Binding;
}

/** A copy of the claim, and the places in it of the `writeOnly` parameters and defaults. Reads no secret. */
function secretSlots(claim: Claim): { copy: Claim; slots: Slot[] } {
  const { installation, id, bundle } = claim;
  const parameters = claim.parameters && shallowCopy(claim.parameters);
  const definitions =
    bundle.definitions && mapValues(bundle.definitions, (schema) => (isObject(schema) ? shallowCopy(schema) : schema));
  const isWriteOnly = writeOnlyIn(bundle);
  const slots: Slot[] = [];
  const add = (holder: Slot['holder'] | undefined, property: string, kind: Binding['kind'], name: string) => {
    if (holder && Object.hasOwn(holder, property))
      slots.push({ holder, property, binding: { installation, id, kind, name } });
  };
  for (const [name, parameter] of Object.entries(bundle.parameters ?? {})) {
    if (isWriteOnly(parameter.definition)) add(parameters, name, 'parameter', name);
  }
  for (const name of Object.keys(definitions ?? {})) {
    if (isWriteOnly(name)) add(own(definitions, name), 'default', 'default', name);
  }
  const copy = {
    ...claim,
    bundle: { ...bundle, ...(definitions && { definitions }) },
    ...(parameters && { parameters }),
  };
  return { copy, slots };
}

/** Unlike a spread, this calls no getter. */
const shallowCopy = <T extends object>(object: T): T =>
  Object.defineProperties({}, Object.getOwnPropertyDescriptors(object)) as T;

const define = ({ holder, property }: Slot, descriptor: PropertyDescriptor) =>
  Object.defineProperty(holder, property, { ...descriptor, enumerable: true, configurable: true });

export async function sealClaim(claim: Claim, source: KeySource): Promise<Claim> {
  const { copy, slots } = secretSlots(claim);
  for (const slot of slots) {
    const value = slot.holder[slot.property];
    if (value === undefined) continue;
    define(slot, { value: seal(Buffer.from(JSON.stringify(value)), await source.obtain(), slot.binding) });
  }
  return copy;
}

/** Each secret is decrypted when it is read, so that whoever needs none needs no key. */
export function unsealClaim(claim: Claim, source: KeySource | undefined): Claim {
  const { copy, slots } = secretSlots(claim);
  for (const slot of slots) {
    const value = slot.holder[slot.property];
    if (isSealed(value)) define(slot, { get: () => JSON.parse(unseal(value, source, slot.binding).toString()) });
  }
  return copy;
}

/** What `read` gives, or nothing if that is a secret that cannot be decrypted. */
export function unlessLost<T>(read: () => T, report?: (error: KeyError) => void): T | undefined {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof KeyError)) throw error;
    report?.(error);
    return undefined;
  }
}

/** The claim less the secrets that cannot be decrypted, each of which is reported. */
export function withoutLostSecrets(claim: Claim, report: (error: KeyError) => void): Claim {
  const { copy, slots } = secretSlots(claim);
  for (const slot of slots) {
    const value = unlessLost(() => slot.holder[slot.property], report);
    if (value === undefined) delete slot.holder[slot.property];
    else define(slot, { value });
  }
  return copy;
}
