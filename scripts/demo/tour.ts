import { randomBytes, randomInt } from 'node:crypto';
import { StowageError } from '../../src/base/errors.ts';
import { shellQuoted } from '../../src/base/text/shell.ts';
import { VERSION } from '../../src/base/version.ts';
import { imagePrefix, ROOT } from '../project.ts';
import type { Terminal } from './terminal.ts';

/** Of the service, its images and the installation. It is new each time, so nothing of the user's is touched. */
const NAME = `hello-${randomBytes(3).toString('hex')}`;
const PORT = randomInt(20_000, 30_000);
const TEXT = 'Hello from Stowage';
const NEW_TEXT = 'Hello again, after the edit';
const UP = 'docker-app install . --upgrade --atomic';
const PUBLIC_BUSYBOX = 'busybox:1';

const heading = (text: string) => console.log(`\n# ${text}`);
const write = (path: string, text: string) => `cat > ${path} <<'EOF'\n${text}\nEOF`;
const configuration = (base: string) =>
  write('configuration.json', JSON.stringify({ name: NAME, parameters: { base, port: String(PORT), text: TEXT } }));

/** A command that removes what the query lists, and tries again while the engine says that it is in use. */
const removal = (kind: string, query: string, flags = '') =>
  `for try in $(seq 60); do found=$(docker ${kind} ls ${query}) || exit; [ -n "$found" ] || exit 0; ` +
  `docker ${kind} rm ${flags} $found || sleep 1; done; exit 1`;

function cleanUpAfterwards(terminal: Terminal): void {
  const ofStack = `--quiet --filter label=com.docker.stack.namespace=${NAME}`;
  terminal.finally(
    removal(
      'image',
      `--format '{{.Repository}}:{{.Tag}}' --filter 'reference=${NAME}*' --filter 'reference=localhost/stowage/*/${NAME}*'`,
    ),
  );
  // By id, since an install gives the invocation image a second name.
  terminal.finally(removal('image', `--quiet ${NAME}:0.1.0-invoc`, '--force'));
  terminal.finally(removal('network', ofStack));
  terminal.finally(removal('container', `--all --quiet --filter name=${NAME}`, '--force'));
  terminal.finally(removal('service', ofStack));
}

async function scaffold(terminal: Terminal): Promise<void> {
  const prefix = imagePrefix();
  const ownBase = `${prefix}/cnab-app-base:${VERSION}`;
  const hasServer = (await terminal.ask(`docker run --rm ${ownBase} sh -c 'command -v httpd'`)) !== undefined;
  if (!hasServer) console.log(`The base images have no BusyBox on this host, so the service uses ${PUBLIC_BUSYBOX}.`);
  const template = `${NAME}-template`;

  await terminal.type(`docker build -q -t ${template} --build-arg REGISTRY=${prefix} examples/web-template`);
  await terminal.type(configuration(hasServer ? ownBase : PUBLIC_BUSYBOX));
  // Copying, unlike a bind mount, also works with a remote engine and leaves no files that belong to root.
  await terminal.type(`docker create --name ${template} ${template}`);
  await terminal.type(`docker cp configuration.json ${template}:/run/configuration`);
  await terminal.type(`docker start --attach ${template}`);
  await terminal.type(`docker cp ${template}:/project/. .`);
}

async function serviceUrl(terminal: Terminal): Promise<string> {
  const endpoint = (await terminal.ask(`docker context inspect --format '{{.Endpoints.docker.Host}}'`)) ?? '';
  return `http://${/^(tcp|ssh):/.test(endpoint) ? new URL(endpoint).hostname : '127.0.0.1'}:${PORT}`;
}

export async function tourOnSwarm(terminal: Terminal): Promise<void> {
  if (!(await terminal.ask('command -v curl'))) throw new StowageError('the demo needs curl', { hint: 'Install it.' });
  const curl = `curl -fsS --noproxy '*' --max-time 2 ${await serviceUrl(terminal)}`;
  cleanUpAfterwards(terminal);

  heading('Build the two base images');
  await terminal.type(`make -s -C ${shellQuoted(ROOT)} images`);

  heading('Render a service from a template image');
  await scaffold(terminal);
  await terminal.type('cat docker-compose.yaml', /build: \./);

  heading('Build it, and install it on Swarm');
  await terminal.type(UP, /^Creating service/m);
  await terminal.typeUntil(curl, new RegExp(`^${TEXT}$`));

  heading('Edit it, and run the same command');
  await terminal.type(write('index.html', NEW_TEXT));
  await terminal.type(UP, /^Updating service/m);
  await terminal.typeUntil(curl, new RegExp(`^${NEW_TEXT}$`));

  heading('Roll back to the old code');
  await terminal.type(`docker-app rollback ${NAME} --wait`, /^Updating service/m);
  await terminal.typeUntil(curl, new RegExp(`^${TEXT}$`));
  await terminal.typeUntil(`docker-app status ${NAME}`, new RegExp(`${NAME}_web +replicated +1/1`));

  heading('Uninstall it');
  await terminal.type(`docker-app uninstall ${NAME}`, /^Removing service/m);
  await terminal.type(`docker service ls --quiet --filter name=${NAME}`, /^$/);
  console.log('\nThe demo passed. Of what it made, only the two base images stay on the engine.');
}

export async function tourWithoutEngine(terminal: Terminal): Promise<void> {
  heading('Render a service from a template');
  await terminal.type(configuration(PUBLIC_BUSYBOX));
  await terminal.type(
    'interpolator -config configuration.json -source examples/web-template/assets -destination service',
  );

  heading('Render it with another value');
  await terminal.type('docker-app render service -s PORT=8080', /published: 8080/);
  console.log(
    '\nLeft out: the images, build, install, rollback, status and uninstall. They need a Swarm manager, and the rig' +
      '\ncannot run here. To see them, run "docker swarm init" on an engine of yours and then "make demo" again.',
  );
}
