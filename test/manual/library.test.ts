import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { loadPackage, renderCompose } from '../../src/index.ts';
import { scratch } from '../support/files.ts';
import { block } from './blocks.ts';
import { offlineShell } from './shell.ts';

test('the three ways to give values are the same', async () => {
  const folder = scratch({
    'a.dockerapp': `name: a\nversion: 1.0.0\n---
services: { web: { image: web, command: "\${hosts}", environment: { PORT: "\${web.port}" } } }
---\nweb: { port: 1 }\nhosts: [c]\n`,
  });
  const app = await loadPackage(join(folder, 'a.dockerapp'));
  const lines = block('docs/library.md', 'web.port=80').trim().split('\n');
  expect(lines).toHaveLength(3);
  for (const line of lines) {
    const { web } = parse(await renderCompose(app, new Function(`return ${line}`)())).services;
    expect(web, line).toMatchObject({ command: ['a', 'b'], environment: { PORT: '80' } });
  }
});

test('the program for templates scaffolds a project', async () => {
  const program = `${block('docs/library.md', 'import { openTemplates }')}console.log(folder, nextSteps);`;
  const { cwd, type } = offlineShell({ 'main.mjs': program });
  expect(await type('node main.mjs')).toMatch(/\/shop .*docker-app install/s);
  expect(await type('cat shop/docker-compose.yaml')).toMatch(/API_PORT:-9100/);
  expect(existsSync(join(cwd, 'shop/api/package.json'))).toBe(true);
});

test('the program for claims records an installation', async () => {
  const invocationImages = [{ imageType: 'docker', image: 'db:1' }];
  const bundle = { schemaVersion: 'v1.2.0', name: 'db', version: '1.0.0', invocationImages };
  const { type } = offlineShell({
    'main.mjs': block('docs/library.md', 'import { ClaimStore'),
    'bundle.json': JSON.stringify(bundle),
  });
  expect(await type('node main.mjs')).toBe('succeeded\n');
  expect(await type('cat records/outputs/*/*address')).toBe('db:5432');
});
