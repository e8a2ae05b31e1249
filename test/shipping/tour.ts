import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, onTestFinished } from 'vitest';
import { ROOT } from '../../scripts/project.ts';
import { VERSION } from '../../src/base/version.ts';
import { BUSYBOX, uniqueName } from '../e2e/support/engine.ts';
import { singleFile } from '../e2e/support/hello.ts';
import { available, succeeds } from '../support/available.ts';
import { scratch } from '../support/files.ts';
import { listLayerSizes, totalOf } from '../support/image-size.ts';

const RIG = join(ROOT, 'test/rig/rig');

export const rigIsUp = () => available('a running rig', succeeds(RIG, 'exec', 'true'));

const COMPOSE = `services:
  idle: { image: '${BUSYBOX}', environment: { TEXT: '\${text}' }, deploy: { replicas: 0 } }
`;

/** What a new user does with the commands on this PATH, on an engine that has no base image under this prefix. */
export async function tour({ PATH, REGISTRY }) {
  const name = uniqueName('shipped');
  const cwd = scratch({
    'idle.dockerapp': singleFile(name, COMPOSE, 'text: first'),
    'library/library.yaml': 'services: [{ name: own, spec: { source: { folder: own } } }]',
    'library/own/Dockerfile': `FROM ${REGISTRY}/interpolator\nCOPY assets .\nRUN echo '{{ .Name }} in an image' >made\n`,
    'library/own/assets/docker-compose.yaml': 'services: { {{ .Name }}: { image: own } }',
  });
  const variables = [`PATH=${PATH}`, `DOCKER_CONFIG=${scratch()}`];
  const sh = (script) => execa(RIG, ['exec', 'env', ...variables, 'sh', '-ec', script], { cwd, stdin: 'ignore' });
  const output = async (script) => (await sh(script)).stdout;
  onTestFinished(() =>
    sh(`docker stack rm ${name}
      for filter in label=org.opencontainers.image.title=${name} reference=${REGISTRY}/*; do
        docker image ls --quiet --filter "$filter" | sort -u | xargs -r docker image rm --force
      done`),
  );

  await sh('docker-template scaffold express-mysql --path shop --package');
  expect(existsSync(join(cwd, 'shop/docker-compose.yaml'))).toBe(true);
  const scaffolded = await sh('docker-template config add mine library; docker-template scaffold own --path mine');
  expect(scaffolded.stdout + scaffolded.stderr).toContain(
    `Building the base image ${REGISTRY}/interpolator:${VERSION}`,
  );
  expect(readFileSync(join(cwd, 'mine/own/made'), 'utf8')).toBe('own in an image\n');

  await sh(`docker image rm ${REGISTRY}/interpolator ${REGISTRY}/interpolator:${VERSION}`);
  await sh('docker run --rm --network=none "$(docker-template base-image)" -version');

  const bundled = await Promise.all(['a', 'b'].map((file) => sh(`docker-app bundle idle -o ${file}.json`)));
  const base = `${REGISTRY}/cnab-app-base:${VERSION}`;
  expect(bundled.filter(({ stderr }) => stderr.includes(`Building the base image ${base}`))).toHaveLength(1);
  const [image] = JSON.parse(await output(`docker image inspect ${base}`));
  expect(totalOf((await execa(RIG, ['exec', 'docker', ...listLayerSizes(base)])).stdout)).toBeLessThan(125e6);
  expect(image.Config.Labels['org.opencontainers.image.version']).toBe(VERSION);

  const text = () => output(`docker service inspect -f '{{.Spec.TaskTemplate.ContainerSpec.Env}}' ${name}_idle`);
  expect((await sh(`docker-app install a.json --name ${name}`)).stderr).toBe('');
  expect(await text()).toBe('[TEXT=first]');
  await sh(`docker-app upgrade ${name} --driver local --set text=second`);
  expect(await text()).toBe('[TEXT=second]');
  expect(await output(`docker-app uninstall ${name} --driver local`)).toContain(`Removing service ${name}_idle`);
}
