import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { TARGETS } from './support/both-targets.ts';
import { BUSYBOX, disposableName, dockerApp, inRig, run } from './support/index.ts';

const compose = ({
  url = 'db://me:${password}@db',
  more = 'GONE: "${password}"',
  memory = '64M',
  mode = 'replicated',
} = {}) => `services:
  web:
    image: ${BUSYBOX}
    command: sleep 1000
    environment: { LEVEL: "\${level}", PASSWORD: "\${password}", URL: "${url}", ${more} }
    ports: [80]
    configs: [login]
    secrets: [key]
    volumes: ["./site.conf:/etc/site.conf:ro"]
    deploy: { replicas: 0, resources: { limits: { memory: ${memory} } } }
  setup:
    image: ${BUSYBOX}
    command: [echo, "\${level}"]
    deploy: { mode: ${mode}-job }
configs:
  login: { content: "password \${password}" }
secrets:
  key: { file: ./key }
`;

const packageOf = (name) => ({
  'web.dockerapp/metadata.yml': `name: ${name}\nversion: 0.1.0\nsensitive-parameters: [password]\n`,
  'web.dockerapp/parameters.yml': 'level: info\npassword:\n',
  'web.dockerapp/docker-compose.yml': compose(),
  'web.dockerapp/site.conf': 'listen 80\nworkers 2\n',
  'web.dockerapp/key': 'first-key',
});

const SECRETS = /old-pa|new-pa|first-key|second-key|Zmlyc3Qta2V5|c2Vjb25kLWtle/;

for (const { title, isThere, create } of TARGETS) {
  describe.skipIf(!isThere())(`a preview on ${title}`, () => {
    test('shows what would change, hides secrets and writes nothing', async () => {
      const site = create();
      const { name } = site;
      const app = dockerApp(packageOf(name));
      const install = (password, ...flags) => app.ok('install', ...site.flags, '-s', `password=${password}`, ...flags);
      const edit = (file, text) => writeFileSync(join(app.cwd, 'web.dockerapp', file), text);

      const first = await install('old-pa$$word', '--dry-run');
      expect(first).toMatch(/^\+ (service \S+_|deployment )web\n/m);
      expect(first).toMatch(/\+ \S+\.LEVEL: info\n.*\.PASSWORD: \*{6}\n/);
      expect(first).not.toMatch(SECRETS);
      expect(await site.exists()).toBe(false);

      await install('old-pa$$word');
      const same = await app('diff', name, '--exit-code');
      expect(same).toMatchObject({ exitCode: 0, stdout: `No changes: ${name} is up to date\n` });

      await site.editByHand('web');
      const versions = await site.versions();
      edit('docker-compose.yml', compose({ url: 'none', more: 'A_FIRST: "1"', memory: '128M' }));
      edit('site.conf', 'listen 80\nworkers \x1b[31m4\n');
      edit('key', 'second-key');
      const { exitCode, stdout, stderr } = await app(
        'diff',
        name,
        'web.dockerapp',
        '--exit-code',
        '-s',
        'password=new-password',
        '-s',
        'level=debug',
      );
      expect(exitCode).toBe(2);
      expect(stdout + stderr).not.toMatch(SECRETS);
      expect(stdout).not.toContain('\x1b');
      expect(stdout).toMatch(/^~ \S+ \S*web \(restarts its (tasks|pods)\)$/m);
      expect(stdout).toMatch(/setup \(runs again\)\n {4}~ \S+: \["echo", "info"\] -> \["echo", "debug"\]\n\n/);
      expect(stdout).toMatch(/~ \S*resources\.limits\.memory: 64 ?MiB? -> 128 ?MiB?\n/);
      expect(stdout).toContain('          listen 80\n        - workers 2\n        + "workers \\u001b[31m4"\n');
      expect(stdout.match(/. \S*env\w*\.\w+.*/g).map((line) => line.replace(/\S*env\w*\./, ''))).toEqual([
        '- ADDED',
        '+ A_FIRST: 1',
        '- GONE',
        '~ LEVEL: edited -> debug',
        '~ PASSWORD: ****** (changed)',
        '~ URL: ****** (changed)',
      ]);
      expect(stdout).toMatch(/\nPlan: (5 to update|4 to update, 1 to replace)\.\n$/);
      expect(await site.versions()).toEqual(versions);

      // The upgrade does all that the preview said, the undoing of hand edits included.
      await install('new-password', '--upgrade');
      expect(await app('diff', name, '--exit-code')).toMatchObject({ exitCode: 0 });
      await site.touch('web');
      expect(await app.ok('diff', name)).toMatch(/(- deploy\.|keeps what was added by hand: )labels\.touched\n/);
    });

    test('with --wait, checks depends_on as the rollout would', async () => {
      const site = create();
      const app = dockerApp({
        'web.dockerapp/metadata.yml': `name: ${site.name}\nversion: 0.1.0\n`,
        'web.dockerapp/parameters.yml': 'awaited: db\n',
        'web.dockerapp/docker-compose.yml': `services:
  db: { image: ${BUSYBOX} }
  api: { image: ${BUSYBOX}, depends_on: ["\${awaited}"] }
  web: { image: ${BUSYBOX}, depends_on: [api] }
`,
      });
      const preview = (...flags) => app('install', ...site.flags, '--dry-run', '--wait', ...flags);
      expect(await preview()).toMatchObject({ exitCode: 0, stderr: expect.not.stringContaining('depends_on') });
      expect(await preview('-s', 'awaited=web')).toMatchObject({
        exitCode: 1,
        stderr: expect.stringContaining('forms a cycle'),
      });
    });
  });
}

test.skipIf(!inRig())('a dry run with no target shows a first install, in colour if asked', async () => {
  const name = disposableName('dry');
  await dockerApp(packageOf(name)).ok('bundle');
  const created = { swarm: `service ${name}_web`, kubernetes: 'deployment web' };
  for (const [orchestrator, title] of Object.entries(created)) {
    const env = [
      'CNAB_ACTION=io.cnab.dry-run',
      'STOWAGE_COLOR=true',
      `DOCKER_STACK_ORCHESTRATOR=${orchestrator}`,
      'docker_param2=old-password',
    ];
    const { exitCode, stdout, stderr } = await run('docker', [
      'run',
      '--rm',
      '--network=none',
      ...env.flatMap((each) => ['-e', each]),
      `${name}:0.1.0-invoc`,
    ]);
    expect({ exitCode, stderr }).toEqual({
      exitCode: 0,
      stderr: expect.stringContaining('checked against no cluster'),
    });
    expect(stdout).toContain(`\x1b[32m+ ${title}\x1b[0m\n`);
    expect(stdout).not.toMatch(SECRETS);
  }
});
