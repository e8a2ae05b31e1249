import { chmodSync, readdirSync, readFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { ROOT } from '../../scripts/project.ts';
import { BUSYBOX, disposableName, dockerApp, executable, inRig, removeImages, run } from './support/index.ts';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');

/** The rig's routing mesh carries no traffic, so this asks the task behind the published port. */
const curlFor = (name) => `#!/bin/sh
docker service inspect ${name}_web --format '{{range .Endpoint.Ports}}{{.PublishedPort}}{{end}}' | grep -qx "\${1##*:}" &&
docker exec "$(docker ps -q --filter label=com.docker.swarm.service.name=${name}_web)" wget -qO- 127.0.0.1
`;

describe.skipIf(!inRig())("the README's quick start", () => {
  test('runs as it is written', async () => {
    const name = disposableName('quick');
    onTestFinished(() => removeImages(`localhost/stowage/built/${name}-*`));
    // The rig cannot pull the example's base image.
    const files = readdirSync(join(ROOT, 'examples/hello')).map((file) => [
      file,
      read(`examples/hello/${file}`).replace('busybox:1', BUSYBOX),
    ]);
    const { cwd, config } = dockerApp({ ...Object.fromEntries(files), 'bin/curl': curlFor(name) });
    chmodSync(join(cwd, 'bin/curl'), 0o755);

    const [, section] = /^## Quick start$(.*?)^## /ms.exec(read('README.md'));
    const lines = [...section.matchAll(/^```sh\n(.*?)\n```/gms)].flatMap(([, block]) => block.split('\n'));
    const PATH = [join(cwd, 'bin'), dirname(executable('docker-app')), process.env.PATH].join(delimiter);
    const printed = {};
    for (const line of lines) {
      const script = line.replace(/ hello(?= |$)/, ` ${name}`);
      const { exitCode, stdout, stderr } = await run('sh', ['-c', script], {
        cwd,
        env: { PATH, DOCKER_CONFIG: config, COMPOSE_PROJECT_NAME: name },
      });
      expect(exitCode, `${line}\n${stderr}`).toBe(0);
      const command = line.split(' ')[line.startsWith('docker-') ? 1 : 0];
      printed[command] = (printed[command] ?? '') + stdout;
    }
    expect(printed).toMatchObject({
      curl: 'Hello, World!\nHello again\nHello, World!\n',
      diff: expect.stringContaining('~ image: '),
      status: expect.stringContaining(`${name}_web`),
      scaffold: expect.stringContaining('docker-app install'),
    });
  });
});
