import { mapBounded } from '../collections.ts';
import type { Swarm } from './manager.ts';

// An engine with the containerd store deletes an image as soon as a build takes its last tag. So an image that is in no
// registry gets a tag of the installation, for a rollback to find it by its ID.

/** How many earlier builds are kept for each image in use. */
const GENERATIONS = 10;

const repositoryOf = ({ stack }: Swarm) => `localhost/stowage/deployed/${stack.toLowerCase()}`;

/** Their tags are the time at which they were deployed, so the newest come first. */
async function keptImages(swarm: Swarm): Promise<{ id: string; name: string }[]> {
  const repository = repositoryOf(swarm);
  const query = { filters: JSON.stringify({ reference: [repository] }) };
  const images = await swarm.api<{ Id: string; RepoTags?: string[] | null }[]>('GET', '/images/json', { query });
  const tags = images.flatMap(({ Id, RepoTags }) => (RepoTags ?? []).map((name) => ({ id: Id, name })));
  return tags.filter(({ name }) => name.startsWith(`${repository}:`)).sort((a, b) => (a.name < b.name ? 1 : -1));
}

/** Tags the images with these IDs, and lets the oldest others go. With none, all go. */
export async function keepImages(swarm: Swarm, ids: ReadonlySet<string>): Promise<void> {
  const kept = await keptImages(swarm);
  const fresh = [...ids].filter((id) => !kept.some((image) => image.id === id));
  await mapBounded([...fresh.entries()], ([index, id]) =>
    swarm.api('POST', `/images/${id}/tag`, { query: { repo: repositoryOf(swarm), tag: `${Date.now()}.${index}` } }),
  );
  const old = kept.filter(({ id }) => !ids.has(id)).slice(GENERATIONS * ids.size);
  // The engine refuses to take the last tag from an image that a container still has. A later deploy tries again.
  await mapBounded(old, ({ name }) => swarm.api('DELETE', `/images/${name}`).catch(() => {}));
}
