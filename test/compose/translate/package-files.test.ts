import { expect, test } from 'vitest';
import { mountedFiles } from '../../../src/compose/translate/package-files.ts';
import { deploymentOf } from '../../support/deployment.ts';

function targets(volumes, paths) {
  const files = Object.fromEntries(paths.map((path) => [path, 'text']));
  const deployment = deploymentOf(`services: {web: {image: a, volumes: ${JSON.stringify(volumes)}}}`, { files });
  const service = deployment.project.services.get('web');
  const found = mountedFiles({ ...deployment, service }, deployment, service.volumes[0]);
  return typeof found === 'string' ? found : found.map(({ target }) => target);
}

test('a folder stands for its files, and not for those of a folder whose name starts the same', () => {
  const paths = ['site/a', 'site/b/c', 'site/.gitkeep', 'site2/d'];
  expect(targets(['./site/:/srv/'], paths)).toEqual(['/srv/a', '/srv/b/c']);
  expect(targets(['.:/app'], paths)).toEqual(['/app/site/a', '/app/site/b/c', '/app/site2/d']);
  expect(targets(['./site:/srv', '/srv/b'], paths)).toEqual(['/srv/a']);
});

test('a folder may be neither empty nor huge', () => {
  expect(targets(['./data:/data'], ['data/.gitkeep'])).toContain('nor a folder with files in it');
  const many = Array.from({ length: 101 }, (_, index) => `site/${index}`);
  expect(targets(['./site:/srv'], many)).toBe('has 101 files, and the limit is 100');
});
