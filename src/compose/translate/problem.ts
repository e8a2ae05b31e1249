import type { Problem } from '../../base/errors.ts';
import type { KeyPath, Project } from '../model.ts';
import { formatPath } from '../schema/cursor.ts';

/** A problem that starts with the key's name, such as `services.web.ports[0]`, and has its place. */
export function problemAt(project: Project, path: KeyPath, complaint: string, hint?: string): Problem {
  return { message: `${formatPath(path)} ${complaint}`, place: project.placeOf(path), hint };
}
