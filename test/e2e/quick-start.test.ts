import { chmodSync, readFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { ROOT } from '../../scripts/project.ts';
import { BUSYBOX, disposableName, dockerApp, executable, inRig, removeImages, run } from './support/index.ts';

const EXAMPLE = 'examples/hello-world/hello-world.dockerapp';
const read = (path) => readFileSync(join(ROOT, path), 'utf8');

/** The rig cannot pull the example's image. This one takes the same arguments. */
const ECHO = `FROM ${BUSYBOX}
ENTRYPOINT ["sh", "-c", "echo \\"$1\\" > /tmp/index.html; trap exit TERM; httpd -f -p 5678 -h /tmp & wait"]
`;

/** The rig's routing mesh carries no traffic, so this asks the task behind the published port. */
const curlFor = (name) => `#!/bin/sh
docker service inspect ${name}_hello --format '{{range .Endpoint.Ports}}{{.PublishedPort}}{{end}}' | grep -qx "\${1##*:}" &&
docker exec "$(docker ps -q --filter label=com.docker.swarm.service.name=${name}_hello)" wget -qO- 127.0.0.1:5678
`;

describe.skipIf(!inRig())("the README's quick start", () => {
  test('runs as it is written', async () => {
    const name = disposableName('quick');
    onTestFinished(() => removeImages('hello-world'));
    const { cwd, config } = dockerApp({
      [EXAMPLE]: read(EXAMPLE).replace('hashicorp/http-echo', `${name}-echo`),
      'bin/curl': curlFor(name),
    });
    chmodSync(join(cwd, 'bin/curl'), 0o755);
    expect(await run('docker', ['build', '--tag', `${name}-echo`, '-'], { input: ECHO })).toMatchObject({
      exitCode: 0,
    });

    const [, section] = /^## Quick start$(.*?)^## /ms.exec(read('README.md'));
    const lines = [...section.matchAll(/^```sh\n(.*?)\n```/gms)].flatMap(([, block]) => block.split('\n'));
    const PATH = [join(cwd, 'bin'), dirname(executable('docker-app')), process.env.PATH].join(delimiter);
    const printed = {};
    for (const line of lines) {
      const script = line.replace(/ hello(?= |$)/, ` ${name}`);
      const { exitCode, stdout, stderr } = await run('sh', ['-c', script], {
        cwd,
        env: { PATH, DOCKER_CONFIG: config },
      });
      expect(exitCode, `${line}\n${stderr}`).toBe(0);
      printed[line.startsWith('docker-') ? line.split(' ')[1] : line.split(' ')[0]] = stdout;
    }
    expect(printed).toMatchObject({
      render: expect.stringContaining('- Hi'),
      curl: 'Hello, World!\n',
      diff: expect.stringContaining('Hello again'),
      status: expect.stringContaining(`${name}_hello`),
      scaffold: expect.stringContaining('docker-app install'),
    });
  });
});
