import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sha256 } from '../../src/base/digest.ts';
import { openRuntime } from '../../src/index.ts';
import { dockerAppRecord } from '../cnab/claims/docker-app-record.ts';
import { writeFiles } from '../support/files.ts';
import {
  BUSYBOX,
  disposableName,
  docker,
  dockerApp,
  environmentOf,
  inRig,
  singleFile,
  stackObjects,
} from './support/index.ts';

const COMPOSE = `version: "3.6"
services:
  web:
    image: ${BUSYBOX}
    environment: { TEXT: "\${text}", COLOR: "\${color}" }
    deploy: { replicas: 0 }
`;

test.skipIf(!inRig())('what Docker App installed is upgraded and uninstalled, though its image is gone', async () => {
  const [name, other] = [disposableName('old'), disposableName('other')];
  const app = dockerApp({
    'stack.yml': COMPOSE.replaceAll('$', ''),
    'new.dockerapp': singleFile(name, COMPOSE, 'text: new\ncolor: blue', '0.2.0'),
  });
  const folder = join(app.config, 'app/installations', sha256('default'));
  const files = Object.fromEntries([name, other].map((name) => [`${name}.json`, dockerAppRecord(name)]));
  writeFiles(folder, files);
  await docker('stack', 'deploy', '--resolve-image=never', '--compose-file', join(app.cwd, 'stack.yml'), name);
  const listed = async () =>
    JSON.parse(await app.ok('list', '--format', 'json')).map(({ name, version }) => `${name} ${version}`);
  expect((await listed()).sort()).toEqual([`${name} 0.1.0`, `${other} 0.1.0`]);

  await app.ok('uninstall', '--force', other);
  await app.ok('upgrade', name, '--app-name', 'new.dockerapp');
  expect(await listed()).toEqual([`${name} 0.2.0`]);
  expect(await environmentOf(`${name}_web`)).toEqual(['COLOR=blue', 'TEXT=mine']);

  // The library acts on the same records as the command.
  await openRuntime({ config: app.config }).uninstall(name);
  expect([await listed(), await stackObjects(name, 'service')]).toEqual([[], []]);
  for (const [file, text] of Object.entries(files)) expect(readFileSync(join(folder, file), 'utf8')).toBe(text);
});
