import { randomBytes } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { packTar } from '../../../src/base/archive/tar.ts';
import { waitUntil } from '../../../src/base/retry.ts';
import { type Filling, fillScript, listParts, partsOf, split } from '../../../src/compose/translate/folders/script.ts';
import type { ConfigReference, Mount } from '../../../src/compose/translate/swarm/spec.ts';
import { groupBy, mapBounded } from '../../collections.ts';
import { constraintFor } from '../homes.ts';
import type { Swarm } from '../manager.ts';
import { hasEnded, type WatchedTask } from '../tasks.ts';
import { PREPARES_LABEL, removeTemporary } from './containers.ts';
import type { Need } from './on-manager.ts';
import type { Runnable } from './owner.ts';
import { wholeVolume } from './whole-volume.ts';

// A manager cannot reach another node's volumes, so there a task fills them, with the shell of one of the stack's images.

/** The node may have to pull the image. */
const TIMEOUT_MS = 600_000;
const [TOP, STATE_FOLDER, PARTS] = ['/stowage/files', '/stowage/state', '/stowage/parts'];

interface Errand {
  readonly node: string;
  readonly mount: Mount;
  readonly needs: readonly Need[];
  /** Whose images may be tried, after those of the services that mount the volume. */
  readonly services: readonly Runnable[];
}

export async function fillOnOtherNode(swarm: Swarm, errand: Errand): Promise<void> {
  const { node, mount, services } = errand;
  const alike = groupBy(errand.needs, ({ contents }) => JSON.stringify([contents.subpath, contents.folders]));
  const needs = [...alike.values()].flatMap(([first]) => first ?? []);
  const hasFiles = needs.some(({ contents }) => contents.files.length > 0);
  const Mounts = hasFiles
    ? [...wholeVolume(swarm, mount, TOP, STATE_FOLDER), { Type: 'volume', Target: PARTS }]
    : wholeVolume(swarm, mount, TOP);
  const script = await scriptFor(needs, hasFiles);
  const candidates = [...needs.map(({ service }) => service), ...services];
  const images = new Map(candidates.map((each) => [each.spec.TaskTemplate.ContainerSpec.Image, each.login]));
  const reasons: string[] = [];
  try {
    const Configs = hasFiles ? await sendParts(swarm, needs) : [];
    for (const [Image, login] of images) {
      const ContainerSpec = { Image, Command: ['/bin/sh', '-c', script], User: '0', Healthcheck: { Test: ['NONE'] } };
      const reason = await runTask(swarm, node, { ...ContainerSpec, Mounts, Configs }, login);
      if (!reason) return;
      reasons.push(reason);
    }
  } finally {
    await removeTemporary(swarm);
  }
  throw new Error(reasons[0]);
}

async function scriptFor(needs: readonly Need[], hasFiles: boolean): Promise<string> {
  const steps = hasFiles ? [`cat /stowage/archive.* | tar -xzf - -C ${PARTS}`] : [];
  const ordered = [...needs.entries()].sort(([, a], [, b]) => a.contents.subpath.length - b.contents.subpath.length);
  for (const [index, { contents, owner }] of ordered) {
    const ids = await owner();
    const chown = ids ? `${ids.uid}:${ids.gid}` : '';
    // The engine has made the top of a new volume, for root alone.
    if (index === ordered[0]?.[0])
      steps.push(`[ -n "$(ls -A ${TOP})" ] || { chmod 777 ${TOP}; chown ${chown || 0} ${TOP}; }`);
    const filling: Filling = { contents, top: TOP, state: STATE_FOLDER, parts: `${PARTS}/${index}` };
    steps.push(fillScript([filling], chown));
  }
  return ['set -e', ...steps].join('\n');
}

async function sendParts(swarm: Swarm, needs: readonly Need[]): Promise<ConfigReference[]> {
  const entries = needs.flatMap(({ contents: { files } }, index) =>
    [...listParts(files), ...files.flatMap(({ key, data }) => partsOf(key, data))].map(([name, content]) => ({
      path: `${index}/${name}`,
      mode: 0o644,
      content,
    })),
  );
  return mapBounded([...split(gzipSync(packTar(entries))).entries()], async ([index, data]) => {
    const body = { ...temporary(swarm), Data: data.toString('base64') };
    const { ID } = await swarm.api<{ ID: string }>('POST', '/configs/create', { body });
    const Name = `/stowage/archive.${String(index).padStart(4, '0')}`;
    return { ConfigID: ID, ConfigName: body.Name, File: { Name, UID: '0', GID: '0', Mode: 0o400 } };
  });
}

const temporary = ({ stack }: Swarm) => ({
  Name: `stowage-prepare-${randomBytes(8).toString('hex')}`,
  Labels: { [PREPARES_LABEL]: stack },
});

/** Gives the reason if it fails. */
async function runTask(swarm: Swarm, node: string, ContainerSpec: object, login: Runnable['login']) {
  const Placement = { Constraints: [constraintFor(node)] };
  const body = {
    ...temporary(swarm),
    TaskTemplate: { ContainerSpec, Placement, RestartPolicy: { Condition: 'none' } },
  };
  const { ID } = await swarm.api<{ ID: string }>('POST', '/services/create', { body, login });
  const query = { filters: JSON.stringify({ service: [ID] }) };
  const ended = async () => (await swarm.api<WatchedTask[]>('GET', '/tasks', { query })).find(hasEnded);
  await waitUntil(async () => (await ended()) !== undefined, TIMEOUT_MS);
  const { State, Err } = (await ended())?.Status ?? { Err: 'its task has not ended' };
  return State === 'complete' ? undefined : (Err ?? `its task is ${State}`);
}
