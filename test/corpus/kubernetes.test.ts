import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readAttachment } from '../../src/package/files.ts';
import { initPackage } from '../../src/package/init/init.ts';
import { loadPackage } from '../../src/package/load.ts';
import { renderPackage } from '../../src/package/render.ts';
import { translate } from '../compose/translate/kubernetes/support.ts';
import { dryRun } from '../e2e/support/dry-run.ts';
import { inKubernetes } from '../e2e/support/kubernetes.ts';
import { scratch } from '../support/files.ts';

const corpus = process.env.STOWAGE_CORPUS;
if (!corpus) throw new Error('Set STOWAGE_CORPUS to a folder that holds compose/.');

/** Mounts that must be refused: the corpus lacks these files, and a whole project is never packed. */
const UNPACKED = {
  'elasticsearch-logstash-kibana': ['./logstash/nginx.log'],
  'flask-redis': ['.'],
  'nginx-golang-postgres': ['./proxy/nginx.conf'],
  'react-express-mysql': ['./backend/package.json', './backend/package-lock.json'],
};

describe.skipIf(!inKubernetes())('the API server accepts', () => {
  test.each(readdirSync(join(corpus, 'compose')))('%s', async (name) => {
    const folder = join(corpus, 'compose', name);
    const composeFile = join(
      folder,
      readdirSync(folder).find((file) => /compose\.ya?ml$/.test(file)),
    );
    const warn = () => {};
    const app = await loadPackage((await initPackage('sample', { folder: scratch(), composeFile, warn })).path);
    const rendered = await renderPackage(app, { warn });
    const unpacked = UNPACKED[name] ?? [];
    const translateWithout = (sources) => {
      const deployable = ({ volumes, ...service }) => ({
        image: 'app:1',
        ...service,
        volumes: volumes?.filter(({ source }) => !sources.includes(source)),
      });
      const services = new Map([...rendered.services].map(([key, service]) => [key, deployable(service)]));
      return translate('services: {}', {
        project: { ...rendered, services },
        readFile: (path) => readAttachment(app, path),
        suppliedSecret: () => Buffer.from('a'),
      });
    };
    for (const source of unpacked) expect(() => translateWithout([])).toThrow(`mounts ${source}, which`);
    const { all } = translateWithout(unpacked);
    expect(all.filter(({ spec }) => spec?.template)).toHaveLength(rendered.services.size);
    await dryRun(all);
  });
});
