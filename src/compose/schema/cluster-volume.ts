import { list } from './collections.ts';
import { object } from './object.ts';
import { labels, oneOf, size, text, texts } from './scalars.ts';

const topologies = list(object({ segments: labels }));

/** The one `x-` field that Docker itself reads: the settings of a Swarm cluster volume. */
export const clusterSpec = object({
  group: text,
  access_mode: object({
    scope: oneOf('single', 'multi'),
    sharing: oneOf('none', 'readonly', 'onewriter', 'all'),
    mount_volume: object({ fs_type: text, mount_flags: texts }),
    block_volume: object({}),
  }),
  accessibility_requirements: object({ requisite: topologies, preferred: topologies }),
  capacity_range: object({ required_bytes: size, limit_bytes: size }),
  secrets: list(object({ key: text, secret: text })),
  availability: oneOf('active', 'pause', 'drain'),
});
