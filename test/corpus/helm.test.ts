import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse, stringify } from 'yaml';
import { initPackage } from '../../src/package/init/init.ts';
import { loadPackage } from '../../src/package/load.ts';
import { chartOf, hasHelm, helm, manifests, template } from '../package/helm/support.ts';
import { scratch, writeFiles } from '../support/files.ts';

const corpus = join(process.env.STOWAGE_CORPUS ?? '', 'compose');

/** The application with an image and a number of replicas for each service, as parameters. */
async function packageOf(name) {
  const project = join(corpus, name);
  const composeFile = join(
    project,
    readdirSync(project).find((file) => /compose\.ya?ml$/.test(file)),
  );
  const { path } = await initPackage('sample', { folder: scratch(), composeFile, warn: () => {} });
  const read = (file) => parse(readFileSync(join(path, file), 'utf8'));
  const [compose, parameters] = [read('docker-compose.yml'), read('parameters.yml')];
  for (const [key, service] of Object.entries(compose.services)) {
    service.image = `example.com/${key}:\${tag}`;
    service.deploy = { ...service.deploy, replicas: '${replicas}' };
    // Source folders, mounted for development, are in no package.
    service.volumes = service.volumes?.filter((mount) => !/^[.~]/.test(mount.source ?? mount));
  }
  const files = { 'docker-compose.yml': compose, 'parameters.yml': { ...parameters, tag: '1.0', replicas: 1 } };
  return loadPackage(
    writeFiles(path, Object.fromEntries(Object.entries(files).map(([file, data]) => [file, stringify(data)]))),
  );
}

describe.skipIf(!hasHelm())('the chart gives the same objects as the manifests', () => {
  test.each(readdirSync(corpus))(
    '%s',
    async (name) => {
      const app = await packageOf(name);
      const { chart } = await chartOf(app);
      const required = Object.fromEntries(
        [...app.parameters].filter(([, value]) => value === null).map(([key]) => [key, 'given']),
      );
      for (const set of [required, { ...required, tag: '2.10', replicas: '3' }]) {
        const expected = await manifests(app, set);
        expect(expected.error).toBeUndefined();
        expect(template(chart, set)).toEqual(expected);
      }
      const { status, stdout } = helm(['lint', chart, '--values', '-'], stringify(required));
      expect(status, stdout).toBe(0);
    },
    60_000,
  );
});
