// Prints compose-go-keys.txt, given the file schema/compose-spec.json of github.com/compose-spec/compose-go.
import { readFileSync } from 'node:fs';

const root = JSON.parse(readFileSync(process.argv[2], 'utf8'));
const lines = new Set();

function visit(schema, path) {
  if (schema.$ref)
    visit(
      schema.$ref
        .split('/')
        .slice(1)
        .reduce((within, key) => within[key], root),
      path,
    );
  for (const choice of schema.oneOf ?? schema.anyOf ?? schema.allOf ?? []) visit(choice, path);
  for (const word of schema.enum ?? []) lines.add(`${path.join('.')}=${word}`);
  if (schema.items) visit(schema.items, [...path, '[]']);
  for (const [pattern, entry] of Object.entries(schema.patternProperties ?? {})) {
    if (pattern !== '^x-') visit(entry, [...path, '*']);
  }
  for (const [key, field] of Object.entries(schema.properties ?? {})) {
    lines.add([...path, key].join('.'));
    visit(field, [...path, key]);
  }
}

visit(root, []);
console.log([...lines].sort().join('\n'));
