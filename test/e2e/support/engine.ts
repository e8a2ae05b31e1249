import { randomBytes } from 'node:crypto';
import { execa } from 'execa';
import { onTestFinished } from 'vitest';
import { backoffFor, retry } from '../../../src/base/retry.ts';
import { connect, ifMissing } from '../../../src/clients/docker/engine.ts';
import { available } from '../../support/available.ts';
import { eventually } from './network.ts';

/** The rig's image with `sh`, `httpd`, `wget` and `nc`. */
export const BUSYBOX = 'rig/busybox:1';

/** For `describe.skipIf(!inRig())`. Tests create and remove things, so they never use an engine outside the rig. */
export const inRig = () => available('the rig', Boolean(process.env.RIG_REGISTRY));

/** Runs the Docker CLI and gives its stdout without the last line end. Throws unless it succeeds. */
export async function docker(...args) {
  const { stdout } = await execa('docker', args, { stdin: 'ignore' });
  return stdout;
}

export const dockerLines = async (...args) => (await docker(...args)).split('\n').filter(Boolean);

/** `inspect('service', name)` gives the engine's description of one object. */
export const inspect = async (kind, name) => JSON.parse(await docker(kind, 'inspect', name))[0];

/** Whether the rig's engine keeps its images in containerd, where an ID is a manifest's digest and not a config's. */
export const hasContainerdStore = async () =>
  (await docker('info', '--format', '{{.DriverStatus}}')).includes('io.containerd.snapshotter');

/** A change by hand. Swarm also writes to a service, as when it gives a new one its address, and the CLI then gives up. */
export const updateService = (name, ...flags) =>
  retry(() => docker('service', 'update', '--detach', ...flags, name), {
    isTransient: ({ stderr }) => stderr.includes('update out of sequence'),
    backoff: backoffFor(5000),
  });

/** Valid as a host name, a stack name and an image name. */
export const uniqueName = (prefix = 'test') => `${prefix}-${randomBytes(4).toString('hex')}`;

/** The ids of a stack's objects of one kind: `service`, `container`, `network`, `volume`, `config` or `secret`. */
export function stackObjects(stack, kind) {
  const all = kind === 'container' ? ['--all'] : [];
  return dockerLines(kind, 'ls', ...all, '--quiet', '--filter', `label=com.docker.stack.namespace=${stack}`);
}

/** Removes all that carries the stack's label, volumes included, and waits until it is gone. */
export async function removeStack(stack) {
  for (const kind of ['service', 'container', 'config', 'secret', 'network', 'volume']) {
    await eventually(async () => {
      const ids = await stackObjects(stack, kind);
      if (ids.length === 0) return true;
      await docker(kind, 'rm', ...(kind === 'container' ? ['--force'] : []), ...ids);
      return false;
    });
  }
}

/** Removes every tag and digest of the repositories that match, such as `hello-1a2b` or `hello-1a2b*`. */
export async function removeImages(...patterns) {
  const format = '{{.Repository}}{{if eq .Tag "<none>"}}@{{.Digest}}{{else}}:{{.Tag}}{{end}}';
  const names = await dockerLines(
    'image',
    'ls',
    '--digests',
    '--format',
    format,
    ...patterns.map((pattern) => `--filter=reference=${pattern}`),
  );
  if (names.length > 0) await docker('image', 'rm', '--force', ...new Set(names));
}

/** Removes the tags that keep an application's installed builds, those whose own name has moved on included. */
async function removeKeptInstallers(name) {
  const { client } = await connect({ host: process.env.DOCKER_HOST });
  const images = await client.listImages({ filters: { reference: ['localhost/stowage/installer'] } });
  const tags = images.filter((image) => JSON.stringify(image).includes(name)).flatMap(({ RepoTags }) => RepoTags);
  // Another test may remove one of them meanwhile.
  for (const tag of tags) await client.getImage(tag).remove({ force: true }).catch(ifMissing);
}

/** Removes the images that were built or kept for an application of this name. */
export async function removeBuilds(name) {
  await removeKeptInstallers(name);
  await removeImages(`${name}*`, `${process.env.RIG_REGISTRY}/${name}`, `localhost/stowage/deployed/${name}`);
}

/** A unique name. The stack of that name, and images whose names start with it, are removed when the test ends. */
export function disposableName(prefix) {
  const name = uniqueName(prefix);
  onTestFinished(async () => {
    await removeStack(name);
    await removeBuilds(name);
  });
  return name;
}
