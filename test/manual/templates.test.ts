import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { block } from './blocks.ts';
import { offlineShell } from './shell.ts';

test('the page on scaffolding makes two projects, and changes one', async () => {
  const { type, follow } = offlineShell();
  const servicesOf = async (folder) => parse(await type(`cat ${folder}/docker-compose.yaml`)).services;
  const outline = async () => {
    const services = await servicesOf('.');
    return `${Object.keys(services).sort()} at ${/9\d00/.exec(services.api.ports)}`;
  };
  expect(await follow('docs/scaffolding.md', { cd: outline, add: outline, remove: outline })).toMatchObject({
    cd: 'api,db at 9100',
    add: 'api,cache,db at 9100',
    remove: 'api,db at 9200',
  });
  expect(Object.keys(await servicesOf('../blog')).sort()).toEqual(['api', 'redis', 'web']);
});

test('the page on writing templates makes one, and a project from it', async () => {
  const { type, follow } = offlineShell();
  expect(await follow('docs/templates.md')).toMatchObject({ lint: 'No errors in my-service\n' });
  expect(await type('docker-app inspect ./try-my-service')).toMatch(/^my-service +1 +8080/m);
});

test("that page's library has an application of its own template and a built-in one", async () => {
  const { type } = offlineShell({ 'library.yaml': block('docs/templates.md', 'RepositoryContent') });
  expect(await type('docker-template config add team library.yaml')).toContain('(applications: 1, services: 1)');
  expect(await type('docker-template inspect api-postgres')).toMatch(/back.*9000.*postgres/s);
});
