export const sampleBundle = (fields = {}) => ({
  schemaVersion: 'v1.2.0',
  name: 'sample',
  version: '1.0.0',
  invocationImages: [{ imageType: 'docker', image: 'sample:1-invoc' }],
  ...fields,
});

/** The `definitions` and `parameters` of a bundle, from each parameter's schema and its other fields. */
export function withParameters(parameters) {
  const entries = Object.entries(parameters);
  return {
    definitions: Object.fromEntries(entries.map(([name, { schema = { type: 'string' } }]) => [name, schema])),
    parameters: Object.fromEntries(
      entries.map(([name, { schema: _, ...rest }]) => [
        name,
        { definition: name, destination: { env: name }, ...rest },
      ]),
    ),
  };
}
