import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { parse } from 'yaml';
import { ROOT } from '../../scripts/project.ts';
import { scratch } from '../support/files.ts';

/** Scaffolds a project from source, with no engine in reach. `app` runs docker-app in it. */
export async function scaffolded(...args) {
  const [folder, config] = [scratch(), scratch()];
  const env = { DOCKER_CONFIG: config, DOCKER_HOST: `unix://${config}/no-engine`, DOCKER_CONTEXT: undefined };
  const cli = (tool, words) => execa('node', [join(ROOT, 'src/cli', tool, 'main.ts'), ...words], { cwd: folder, env });
  const { stderr } = await cli('template', ['scaffold', '--name', 'shop', ...args]);
  const read = (path) => readFileSync(join(folder, path), 'utf8');
  return { folder, stderr, read, compose: parse(read('docker-compose.yaml')), app: (...words) => cli('app', words) };
}
