import { ifMissing } from '../../../src/clients/docker/engine.ts';
import type { RegistryAuth } from '../../../src/compose/images/registry-auth.ts';
import type { ServiceSpec } from '../../../src/compose/translate/swarm/spec.ts';
import type { Swarm } from '../manager.ts';
import { withContainer } from './containers.ts';

export interface FileOwner {
  readonly uid: number;
  readonly gid: number;
}

export interface Runnable {
  readonly spec: ServiceSpec;
  readonly login?: RegistryAuth;
}

/** The engine's record of the service's image, which it pulls if need be. */
export async function obtainImage({ api }: Swarm, { spec, login }: Runnable) {
  const { Image } = spec.TaskTemplate.ContainerSpec;
  const inspect = () => api<{ Id: string; Config?: { User?: string } }>('GET', `/images/${Image}/json`);
  const present = await inspect().catch(ifMissing);
  return present ?? api('POST', '/images/create', { query: { fromImage: Image }, login }).then(inspect);
}

/** The user that a service starts as. Nothing if its image cannot be had, or does not know the name. */
export async function ownerOf(swarm: Swarm, service: Runnable): Promise<FileOwner | undefined> {
  const { User } = service.spec.TaskTemplate.ContainerSpec;
  const [, uid, gid] = /^(\d+):(\d+)$/.exec(User ?? '') ?? [];
  if (uid) return { uid: Number(uid), gid: Number(gid) };
  const image = await obtainImage(swarm, service).catch(() => undefined);
  if (!image) return undefined;
  const [user = '', group] = (User || image.Config?.User || '').split(':');
  if (/^(root|0|)$/.test(user) && !group) return { uid: 0, gid: 0 };

  return withContainer(swarm, { Image: image.Id }, async ({ read }) => {
    const entryIn = async (file: string, name: string) => {
      const lines = (await read(`/etc/${file}`)).get(file)?.toString().split('\n') ?? [];
      return lines.map((line) => line.split(':')).find((fields) => fields[0] === name || fields[2] === name);
    };
    const account = await entryIn('passwd', user);
    const groupId = group ? ((await entryIn('group', group))?.[2] ?? group) : (account?.[3] ?? 0);
    const owner = { uid: Number(account?.[2] ?? user), gid: Number(groupId) };
    return Number.isInteger(owner.uid + owner.gid) ? owner : undefined;
  });
}
