import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { writeFiles } from '../support/files.ts';
import { BUSYBOX, disposableName, docker, dockerApp, environmentOf, eventually, inRig, run } from './support/index.ts';

const MARKER = 'Marker7f3a';
const SECRETS = ['by-value', 'by-env', 'by-path', 'by-command', 'by-flag'];

const packageOf = (name) => `name: ${name}
version: 1.0.0
sensitive-parameters: [private]
---
services:
  web:
    image: ${BUSYBOX}
    command: [sleep, "600"]
    stop_grace_period: 1ms
    environment: {TOKEN: "\${private.token}"}
    secrets: [${SECRETS}]
    deploy:
      replicas: \${private.replicas}
      placement: {constraints: ["node.id != \${private.node}"]}
secrets:
  by-value: {file: ./absent}
  by-env: {environment: SECRET}
  by-path: {file: ./absent}
  by-command: {file: ./absent}
  by-flag: {environment: OTHER}
---
private: {token: , replicas: , node: }
`;

const CREDENTIALS = `credentials:
- {name: by-value, source: {value: 1${MARKER}}}
- {name: by-env, source: {env: SECRET}}
- {name: by-path, source: {path: secret.txt}}
- {name: by-command, source: {command: printf 4${MARKER}}}
`;
const PARAMETERS = `parameters:
- {name: private.token, source: {env: SECRET}}
- {name: private.replicas, source: {value: 1}}
- {name: private.node, source: {value: none}}
`;

const contentsOf = (folder) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ parentPath, name }) => readFileSync(join(parentPath, name), 'latin1'));

describe.skipIf(!inRig())('secrets', () => {
  test('reach the service from every source, and no output or record', async () => {
    const name = disposableName('secrets');
    const files = { 'a.dockerapp': packageOf(name), 'c.yml': CREDENTIALS, 'p.yml': PARAMETERS };
    const app = dockerApp({ ...files, 'secret.txt': `3${MARKER}` });
    const seen = [];
    const act = async (exitCode, ...args) => {
      const result = await app('--debug', ...args, { env: { SECRET: `2${MARKER}` } });
      expect(result.exitCode, result.stderr).toBe(exitCode);
      seen.push(result.stdout, result.stderr);
      return result.stderr;
    };
    const values = ['--parameter-set', 'p.yml'];
    for (const command of ['inspect', 'validate']) await act(0, command, ...values);
    await act(0, 'install', ...values, '--credential-set', 'c.yml', '--credential', `by-flag=5${MARKER}`);
    expect(await environmentOf(`${name}_web`)).toEqual([`TOKEN=2${MARKER}`]);
    const container = await eventually(async () => (await docker('ps', '-qf', `name=${name}_web`)) || false);
    expect(await docker('exec', container, 'cat', ...SECRETS.map((secret) => `/run/secrets/${secret}`))).toBe(
      [1, 2, 3, 4, 5].map((number) => number + MARKER).join(''),
    );

    // Refused by the host, by the run tool, and by the engine.
    const wrong = ['--set', `private.replicas=${MARKER}`];
    expect(await act(1, 'install', '--name', `${name}-2`, ...values, ...wrong)).toContain('******');
    expect(await act(1, 'upgrade', name, ...wrong)).toContain('******');
    expect(await act(1, 'upgrade', name, '--set', `private.node=<${MARKER}>`)).toContain('******');
    for (const command of ['status', 'history', 'logs', 'uninstall']) await act(0, command, name);
    expect([...seen, ...contentsOf(app.config)].filter((text) => text.includes(MARKER))).toEqual([]);
  });

  test('under another client, the run tool masks values and follows moved images', async () => {
    const name = disposableName('secrets');
    const app = dockerApp({ 'a.dockerapp': packageOf(name) });
    const { definitions, images } = JSON.parse(await app.ok('bundle', '-o', '-'));
    expect(definitions['private.token']).toEqual({ type: 'string', writeOnly: true });
    writeFiles(app.cwd, {
      'image-map.json': JSON.stringify(images),
      'old/image-map.json': JSON.stringify({ web: { ...images.web, image: 'example.com/old:1' } }),
      'relocation-mapping.json': JSON.stringify({ [`docker.io/${BUSYBOX}`]: 'example.com/moved:1' }),
    });
    const render = (replicas, orchestrator, ...files) => {
      const env = [`docker_param2=${replicas}`, 'docker_param1=x', 'docker_param3=x', 'CNAB_ACTION=render'];
      const mounts = files.map((file) => `-v${join(app.cwd, file)}:/cnab/app/${file.replace('old/', '')}`);
      const flags = [...[...env, `DOCKER_STACK_ORCHESTRATOR=${orchestrator}`].map((pair) => `-e${pair}`), ...mounts];
      return run('docker', ['run', '--rm', '--network=none', ...flags, `${name}:1.0.0-invoc`]);
    };
    const { stderr } = await render(MARKER, 'swarm');
    expect(stderr).toContain('******');
    expect(stderr).not.toContain(MARKER);
    expect((await render(1, 'swarm', 'old/image-map.json')).stdout).toContain('example.com/old:1');
    const moved = await render(1, 'kubernetes', 'image-map.json', 'relocation-mapping.json');
    expect(moved.stdout, moved.stderr).toContain('example.com/moved:1');
  });
});
