import { didYouMean } from '../../base/text/nearest.ts';
import type { YamlData } from '../../base/yaml/emit.ts';
import { type Codec, type Extensions, isExtension, type Model, merge } from './codec.ts';
import { sortedKeys } from './collections.ts';
import { freeForm } from './free-form.ts';
import { warnOfStrayField } from './unread.ts';

type Fields = Readonly<Record<string, Codec<unknown>>>;

type Shape<F extends Fields, Required extends keyof F> = { readonly [K in Required]: Model<F[K]> } & {
  readonly [K in Exclude<keyof F, Required>]?: Model<F[K]>;
} & Extensions;

/** A mapping with known keys, written in the order of `fields`, and any `x-` fields. An empty value counts as unset. */
export function object<F extends Fields, const Required extends keyof F & string = never>(
  fields: F,
  required: readonly Required[] = [],
): Codec<Shape<F, NoInfer<Required>>> {
  const known = new Map(Object.entries(fields));
  const order = Object.keys(fields);
  const codecOf = (key: string): Codec<unknown> => known.get(key) ?? freeForm;

  const codec: Codec<Record<string, unknown>> = {
    read(node, at) {
      if (node.kind !== 'map' && node.kind !== 'null') return at.expectedShape(node, 'a mapping');
      const entries = node.kind === 'map' ? node.entries : new Map<string, never>();
      const result: Record<string, unknown> = {};
      for (const [key, { keyPlace, value }] of entries) {
        if (!known.has(key) && !isExtension(key)) {
          at.fail({ place: keyPlace }, `has an unknown key ${JSON.stringify(key)}`, didYouMean(key, known.keys()));
        } else if (value.kind !== 'null' || isExtension(key)) {
          if (node.kind === 'map' && !known.has(key)) warnOfStrayField(node, key, order, at);
          const field = codecOf(key).read(value, at.child(key, keyPlace));
          if (field !== undefined) result[key] = field;
        }
      }
      for (const key of required) {
        if ((entries.get(key)?.value.kind ?? 'null') === 'null') at.fail(node, `needs the key "${key}"`);
      }
      return required.every((key) => key in result) ? result : undefined;
    },

    write(value) {
      const written = new Map<string, YamlData>();
      const extensions = sortedKeys(Object.keys(value).filter((key) => isExtension(key) && !known.has(key)));
      for (const key of order.concat(extensions)) {
        const data = value[key] === undefined ? undefined : codecOf(key).write(value[key]);
        if (data !== undefined) written.set(key, data);
      }
      return written;
    },

    merge(base, own) {
      const merged = Object.entries(own).map(([key, value]) => [key, merge(codecOf(key), base[key], value)]);
      return { ...base, ...Object.fromEntries(merged) };
    },
  };
  // Each key is read by its own codec, which the compiler cannot follow through the loops above.
  return codec as Codec<unknown> as Codec<Shape<F, Required>>;
}
