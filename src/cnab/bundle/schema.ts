import * as v from 'valibot';

const text = v.optional(v.string());
const flag = v.optional(v.boolean());
const texts = v.optional(v.array(v.string()));
const named = <Schema extends v.GenericSchema>(schema: Schema) => v.optional(v.record(v.string(), schema));

const image = v.object({
  image: v.string(),
  imageType: text,
  contentDigest: text,
  description: text,
  labels: named(v.string()),
  mediaType: text,
  size: v.optional(v.number()),
});
const destination = { env: text, path: text };
const scoped = { description: text, applyTo: texts };

export const bundleSchema = v.object({
  schemaVersion: v.string(),
  name: v.string(),
  version: v.string(),
  description: text,
  keywords: texts,
  license: text,
  maintainers: v.optional(v.array(v.object({ name: v.string(), email: text, url: text }))),
  invocationImages: v.array(image),
  images: named(image),
  actions: named(v.object({ title: text, description: text, modifies: flag, stateless: flag })),
  definitions: named(v.object({ enum: v.optional(v.array(v.unknown())), writeOnly: flag })),
  parameters: named(
    v.object({ ...scoped, definition: v.string(), destination: v.object(destination), required: flag }),
  ),
  credentials: named(v.object({ ...scoped, ...destination, required: flag })),
  outputs: named(v.object({ ...scoped, definition: v.string(), path: v.string() })),
  requiredExtensions: texts,
  custom: named(v.unknown()),
});
