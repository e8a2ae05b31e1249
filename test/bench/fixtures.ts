import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { ROOT } from '../../scripts/project.ts';
import { run } from './measure.ts';

export const executable = (name) => join(ROOT, 'dist/bin', name);
export const STOWAGE = [executable('docker-app')];
export const DOCKER_APP = process.env.DOCKER_APP ? [resolve(process.env.DOCKER_APP), 'app'] : undefined;

const PREFIX = `bench${randomBytes(3).toString('hex')}`;
/** In the rig's registry, so that every tool's look-up of its digest gets an answer. */
export const IMAGE = `${process.env.RIG_REGISTRY}/${PREFIX}:1`;
const scratch = mkdtempSync(join(tmpdir(), 'stowage-bench-'));

let count = 0;
export const newName = () => `${PREFIX}-${count++}`;

export function newFolder() {
  const folder = join(scratch, newName());
  mkdirSync(folder);
  return folder;
}

export const lines = (...command) => run(...command).stdout.match(/.+/g) ?? [];

export function setUp() {
  process.env.DOCKER_CONFIG = newFolder();
  run('docker', 'tag', 'rig/busybox:1', IMAGE);
  run('docker', 'push', IMAGE);
}

export function cleanUp() {
  rmSync(scratch, { recursive: true });
  for (const [kind, format] of [
    ['service', '{{.Name}}'],
    ['network', '{{.Name}}'],
    ['image', '{{.Repository}}:{{.Tag}}'],
  ]) {
    const ours = lines('docker', kind, 'ls', '--format', format).filter((name) => name.includes(PREFIX));
    if (ours.length > 0) run('docker', kind, 'rm', ...ours);
  }
}

/** No replicas, so that starting containers, which is the engine's work, does not slow the next measurement. */
function composeFile(services, greeting) {
  const service = (_, index) => `  web${index}:
    image: ${IMAGE}
    command: ["httpd", "-f", "-p", "8080"]
    environment:
      GREETING: ${greeting}
    labels:
      tier: web${index}
    deploy:
      replicas: 0
`;
  return `version: "3.6"\nservices:\n${Array.from({ length: services }, service).join('')}`;
}

/** A package, and the Compose file that it renders to. */
export function application(services) {
  const [name, folder] = [newName(), newFolder()];
  const path = join(folder, `${name}.dockerapp`);
  const compose = join(folder, 'compose.yml');
  mkdirSync(path);
  writeFileSync(join(path, 'metadata.yml'), `version: 0.1.0\nname: ${name}\n`);
  writeFileSync(join(path, 'parameters.yml'), 'greeting: hello\n');
  writeFileSync(join(path, 'docker-compose.yml'), composeFile(services, `\${greeting}`));
  writeFileSync(compose, composeFile(services, 'hello'));
  return { name, path, compose };
}

/** Asks the engine, not the tool, whether a stack has this many services with this greeting. */
export function expectServices(stack, services, greeting = 'hello') {
  const ids = lines('docker', 'service', 'ls', '--quiet', '--filter', `label=com.docker.stack.namespace=${stack}`);
  assert.equal(ids.length, services, `${stack} has ${ids.length} services, not ${services}`);
  if (services === 0) return;
  const [{ Spec }] = JSON.parse(run('docker', 'service', 'inspect', ids.at(-1)).stdout);
  assert.deepEqual(Spec.TaskTemplate.ContainerSpec.Env, [`GREETING=${greeting}`]);
}
