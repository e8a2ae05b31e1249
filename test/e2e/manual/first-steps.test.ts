import { chmodSync, readdirSync, readFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { ROOT } from '../../scripts/project.ts';
import { BUSYBOX, disposableName, dockerApp, executable, inRig, removeImages, run } from './support/index.ts';
import { inKubernetes, kube } from './support/kubernetes.ts';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');

/** The rig's routing mesh carries no traffic, so this asks the task behind the published port. */
const curlFor = (name) => `#!/bin/sh
docker service inspect ${name}_web --format '{{range .Endpoint.Ports}}{{.PublishedPort}}{{end}}' | grep -qx "\${1##*:}" &&
docker exec "$(docker ps -q --filter label=com.docker.swarm.service.name=${name}_web)" wget -qO- 127.0.0.1
`;

const blocksOf = (page, language) =>
  [...read(page).matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)\\n\`\`\``, 'gms'))].flatMap(([, block]) =>
    block.split('\n'),
  );

/** Someone with a copy of examples/hello. Its name, ports and images are changed to those of this test. */
function reader(portPrefix) {
  const name = disposableName('manual');
  const registry = `${process.env.RIG_REGISTRY}/${name}`;
  onTestFinished(async () => {
    await removeImages(`localhost/stowage/built/${name}-*`);
    await removeImages(`${registry}/*`);
  });
  const localised = (text) =>
    text
      .replaceAll(/(?<=^| )hello(?=[ _]|$)/g, name)
      .replaceAll(/\b808\d\b/g, (port) => portPrefix + port.slice(-1))
      .replace('busybox:1', BUSYBOX)
      .replace('registry.example.com/team', registry);
  const files = readdirSync(join(ROOT, 'examples/hello')).map((file) => [
    file,
    localised(read(`examples/hello/${file}`)),
  ]);
  const { cwd, config } = dockerApp({ ...Object.fromEntries(files), 'bin/curl': curlFor(name) });
  chmodSync(join(cwd, 'bin/curl'), 0o755);
  const PATH = [join(cwd, 'bin'), dirname(executable('docker-app')), process.env.PATH].join(delimiter);
  const env = { PATH, DOCKER_CONFIG: config, COMPOSE_PROJECT_NAME: name };
  const type = (line) => run('sh', ['-c', `exec 2>&1; ${localised(line)}`], { cwd, env });

  /** Runs the commands of a page, and gives all that each kind of command printed. */
  async function follow(page) {
    const printed = {};
    for (const line of blocksOf(page, 'sh')) {
      const { exitCode, stdout } = await type(line);
      expect(exitCode, `${line}\n${stdout}`).toBe(line.endsWith('# fails') ? 1 : 0);
      const command = line.split(' ')[line.startsWith('docker-') ? 1 : 0];
      printed[command] = (printed[command] ?? '') + stdout;
    }
    return printed;
  }
  return { name, localised, type, follow };
}

describe.skipIf(!inRig())('the manual', () => {
  test("has the README's command print what it shows", async () => {
    const { localised, type } = reader('2847');
    const [command, ...shown] = blocksOf('README.md', 'console');
    const { exitCode, stdout } = await type(command.replace('$ ', ''));
    // A state that lasts only a moment may pass unseen.
    const lasting = shown.filter((line) => !/^\.{3}$|: starting$/.test(line)).map(localised);
    expect([exitCode, stdout.split('\n').filter((line) => lasting.includes(line))]).toEqual([0, lasting]);
  });

  test.skipIf(!inKubernetes())('has a tutorial that runs as it is written', { timeout: 300_000 }, async () => {
    const { name, follow } = reader('2848');
    onTestFinished(() => kube('DELETE', `/api/v1/namespaces/${name}`).catch(() => {}));
    expect(await follow('docs/tutorial.md')).toMatchObject({
      curl: 'Hello, World!\nHello again\nHello again\n',
      diff: expect.stringContaining('~ image: '),
      install: expect.stringContaining('Its last log lines'),
      history: expect.stringMatching(/succeeded.*\n.*succeeded.*\n.*failed/),
      exec: 'Hello again\n',
    });
  });

  test.each([
    ['ci', '2849', { status: expect.stringContaining('*:28491->80/tcp') }],
    ['team', '2850', { history: expect.stringMatching(/install.*succeeded.*\n.*upgrade.*succeeded/) }],
  ])('has a page on %s that runs as it is written', async (page, portPrefix, printed) => {
    const { name, type, follow } = reader(portPrefix);
    onTestFinished(() => type(`docker-app store move ${name} --to local`));
    expect(await follow(`docs/${page}.md`)).toMatchObject(printed);
  });
});
