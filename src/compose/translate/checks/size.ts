import type { Problem } from '../../../base/errors.ts';
import type { KeyPath, Project } from '../../model.ts';
import { problemAt } from '../problem.ts';

/** What one write to etcd, or to a swarm's log, may hold. */
const MOST_BYTES = 1.5 * 2 ** 20;

/** A field of a protocol buffer has at least a tag, and a length or a value. */
const FIELD_BYTES = 2;

/**
 * The objects that a server cannot store. Not even its dry run says so. Configs and secrets are not to be given here:
 * they have lower limits of their own, and their content is in base64.
 */
export const oversized = (project: Project, objects: readonly (readonly [KeyPath, object])[]): Problem[] =>
  objects
    .filter(([, object]) => leastBytesOf(object) > MOST_BYTES)
    .map(([path]) =>
      problemAt(
        project,
        path,
        'is too large: the cluster stores at most 1.5 MiB for one object',
        'Move long values into configs, and narrow the ranges of ports.',
      ),
    );

function leastBytesOf(value: unknown): number {
  if (typeof value === 'string') return value ? FIELD_BYTES + Buffer.byteLength(value) : 0;
  if (typeof value !== 'object' || value === null) return value ? FIELD_BYTES : 0;
  return Object.values(value).reduce((sum: number, member) => sum + leastBytesOf(member), 0);
}
