import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openCatalog } from '../../src/actions/catalog/open.ts';
import { preferencesWith } from '../actions/catalog/samples.ts';
import { scratch } from '../support/files.ts';

test('a published library loads whole', async () => {
  const aks = `file://${join(process.env.STOWAGE_CORPUS, 'templates/aks-library.yaml')}`;
  const configFolder = scratch({ 'dockertemplate/preferences.yaml': preferencesWith({ aks }) });
  const catalog = await openCatalog({
    configFolder,
    cwd: configFolder,
    home: configFolder,
    warn: ({ message }) => expect.fail(message),
  });
  const services = catalog.servicesOf(catalog.application('bulletin-board'));
  expect(services.map(({ name, template, parameters }) => [name, template.name, parameters])).toEqual([
    ['.github', 'github', {}],
    ['azure', 'azure', { region: 'eastus' }],
    ['aks', 'aks', { nodeCount: '2' }],
    ['bulletin-board', 'bulletinboard', { nodeVersion: '10.15.3' }],
    ['mongo', 'mongo', {}],
  ]);
});
