import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { writeFiles } from '../support/files.ts';
import { refusedFiles } from '../support/refused.ts';
import { BUSYBOX, disposableName, dockerApp, inRig, removeImages } from './support/index.ts';
import { dormant, installation } from './support/kubernetes-installation.ts';
import { startRegistry } from './support/registry.ts';
import { testStack } from './support/swarm.ts';

// The run tool makes the same checks, which would keep the orchestrator from giving its own verdict.
vi.mock('../../src/compose/translate/checks/swarm.ts', async (original) => ({
  ...(await original()),
  refusedBySwarm: () => [],
  tooLargeForSwarm: () => [],
}));
vi.mock('../../src/compose/translate/checks/kubernetes.ts', async (original) => ({
  ...(await original()),
  refusedByKubernetes: () => [],
  tooLargeForKubernetes: () => [],
}));

describe.runIf(inRig())('what validate reports', () => {
  const { swarm, kubernetes } = refusedFiles(dormant);

  test('is refused by a real swarm', async () => {
    const stack = await testStack();
    onTestFinished(() => stack.remove());
    for (const [words, compose] of swarm) {
      await expect(stack.deploy(compose), words).rejects.toThrow(/^cannot create|which the service/);
    }
  });

  test('is refused by a real API server', async () => {
    const { deploy } = await installation();
    await deploy({ services: { other: dormant() } });
    for (const [words, compose] of kubernetes) {
      await expect(deploy(compose), words).rejects.toThrow(/the cluster refuses|is invalid|request is too large/);
    }
  });
});

test.runIf(inRig())('push leaves stray secrets behind, and refuses a package that could never install', async () => {
  const registry = await startRegistry();
  onTestFinished(() => registry.stop());
  const name = disposableName('stray');
  onTestFinished(() => removeImages(`${name}:1-invoc`));
  const [author, reader] = [dockerApp(), dockerApp()];
  const compose = (keys) => ({ 'docker-compose.yml': `services: { web: { image: "${BUSYBOX}", ${keys} } }` });
  const folder = writeFiles(join(author.cwd, 'app.dockerapp'), {
    'metadata.yml': `name: ${name}\nversion: 1`,
    ...compose('volumes: ["./absent.conf:/a.conf"]'),
    '.gitignore': 'production.yml',
    '.dockerappignore': 'notes',
    '.env': 'DB_PASSWORD=one',
    'production.yml': 'db: two',
    'web.env': 'A=1',
    notes: 'three',
  });
  const reference = `${registry.host}/team/app:1`;

  const refused = await author('push', '--tag', reference);
  expect(refused).toMatchObject({
    exitCode: 1,
    stderr: expect.stringMatching(/could not be installed.*mounts \.\/absent/s),
  });
  expect((await fetch(`http://${registry.host}/v2/team/app/manifests/1`)).status).toBe(404);

  writeFiles(folder, compose('env_file: web.env'));
  const { stderr } = await author('push', '--tag', reference);
  for (const words of ['.env is left out', 'production.yml is left out', 'web.env is named like']) {
    expect(stderr).toContain(words);
  }
  await reader.ok('fork', reference, 'theirs');
  expect(readdirSync(join(reader.cwd, 'theirs.dockerapp')).filter((file) => !file.endsWith('ignore'))).toEqual([
    'docker-compose.yml',
    'metadata.yml',
    'parameters.yml',
    'web.env',
  ]);
  await author.ok('fork', 'app', 'mine');
  for (const file of ['.env', 'notes']) expect(existsSync(join(author.cwd, 'mine.dockerapp', file))).toBe(true);
});
