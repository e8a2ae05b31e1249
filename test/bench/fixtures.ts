import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { ROOT } from '../../scripts/project.ts';
import { writeScripts } from '../../scripts/ship/scripts.ts';
import { run } from './measure.ts';
import { pushServiceImages, serviceImage } from './service-images.ts';

export const executable = (name) => join(ROOT, 'dist/bin', name);
export const STOWAGE = [executable('docker-app')];
export const DOCKER_APP = process.env.DOCKER_APP ? [resolve(process.env.DOCKER_APP), 'app'] : undefined;
export const KOMPOSE = process.env.KOMPOSE ? [resolve(process.env.KOMPOSE)] : undefined;

export const NO_LOOKUPS = ['--resolve-image', 'never'];

const PREFIX = `bench${randomBytes(3).toString('hex')}`;
const scratch = mkdtempSync(join(tmpdir(), 'stowage-bench-'));

let count = 0;
export const newName = () => `${PREFIX}-${count++}`;

export function newFolder() {
  const folder = join(scratch, newName());
  mkdirSync(folder);
  return folder;
}

const namespaces = [];

export function newNamespace() {
  const name = newName();
  run('kubectl', 'create', 'namespace', name);
  namespaces.push(name);
  return name;
}

let scripts = '';

/** `docker-app` as the npm package has it: a script with no code cache. */
export async function fromNpm() {
  if (!scripts) {
    scripts = newFolder();
    await writeScripts(scripts, ['docker-app', 'cnab-run']);
  }
  return [process.execPath, join(scripts, 'docker-app.cjs')];
}

export const lines = (...command) => run(...command).stdout.match(/.+/g) ?? [];

export function setUp() {
  process.env.DOCKER_CONFIG = newFolder();
}

export function cleanUp() {
  rmSync(scratch, { recursive: true });
  if (namespaces.length > 0) run('kubectl', 'delete', 'namespace', '--wait=false', ...namespaces);
  for (const [kind, format] of [
    ['service', '{{.Name}}'],
    ['network', '{{.Name}}'],
    ['image', '{{.Repository}}:{{.Tag}}'],
  ]) {
    const ours = lines('docker', kind, 'ls', '--format', format).filter((name) => name.includes(PREFIX));
    // An error here must not take the place of the one that ended the benchmark.
    if (ours.length > 0) spawnSync('docker', [kind, 'rm', ...ours], { stdio: ['ignore', 'ignore', 'inherit'] });
  }
}

/** A server that stops as soon as it is told to. */
export const SERVER = '["sh", "-c", "trap exit TERM; httpd -p 8080; sleep 9999 & wait"]';

function composeFile(services, replicas, greeting) {
  const service = (_, index) => `  web${index}:
    image: ${serviceImage(index)}
    command: ${SERVER}
    environment:
      GREETING: ${greeting}
    labels:
      tier: web${index}
    deploy:
      replicas: ${replicas}
`;
  return `version: "3.6"\nservices:\n${Array.from({ length: services }, service).join('')}`;
}

/**
 * A package, and the Compose file that it renders to with a greeting. By default it has no replicas, so that starting
 * containers, which is the orchestrator's work, does not slow the next measurement.
 */
export async function application(services, { replicas = 0 } = {}) {
  await pushServiceImages(services);
  const [name, folder] = [newName(), newFolder()];
  const path = join(folder, `${name}.dockerapp`);
  mkdirSync(path);
  writeFileSync(join(path, 'metadata.yml'), `version: 0.1.0\nname: ${name}\n`);
  writeFileSync(join(path, 'parameters.yml'), 'greeting: hello\n');
  writeFileSync(join(path, 'docker-compose.yml'), composeFile(services, replicas, `\${greeting}`));
  function composeWith(greeting) {
    const file = join(folder, `${greeting}.yml`);
    writeFileSync(file, composeFile(services, replicas, greeting));
    return file;
  }
  return { name, path, composeWith };
}

export const servicesOf = (stack) =>
  lines('docker', 'service', 'ls', '--quiet', '--filter', `label=com.docker.stack.namespace=${stack}`);

/** Asks the engine, not the tool, whether a stack has this many services with this greeting. */
export function expectServices(stack, services, greeting = 'hello') {
  const ids = servicesOf(stack);
  assert.equal(ids.length, services, `${stack} has ${ids.length} services, not ${services}`);
  if (services === 0) return;
  const [{ Spec }] = JSON.parse(run('docker', 'service', 'inspect', ids.at(-1)).stdout);
  assert.deepEqual(Spec.TaskTemplate.ContainerSpec.Env, [`GREETING=${greeting}`]);
}

/** The time of a command whose output must list the last of so many services. */
export function listing({ ms, stdout }, services) {
  assert.match(stdout, new RegExp(`web${services - 1}\\b`));
  return ms;
}
