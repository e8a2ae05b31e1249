import type { Problem } from '../../base/errors.ts';
import type { KeyPath, Project } from '../model.ts';
import { formatPath } from '../schema/cursor.ts';

/** A problem that starts with the key's name, such as `services.web.ports[0]`, and has its place. */
export function problemAt(project: Project, path: KeyPath, complaint: string, hint?: string): Problem {
  const written = project.writtenKey?.(path) ?? path;
  return { message: `${formatPath(written)} ${complaint}`, place: project.placeOf(written), hint };
}
