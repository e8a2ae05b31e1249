import { lstatSync } from 'node:fs';
import { join } from 'node:path';
import { namesIn } from '../../base/files/read.ts';
import type { TreeFile } from '../../base/files/tree.ts';
import type { FileUse } from '../../compose/scan.ts';
import { MOST_FILES, PLACEHOLDER } from '../../compose/translate/package-files.ts';
import { isReservedName } from '../forms/documents.ts';
import { fileOnDisk, isClutter } from '../forms/folder.ts';
import type { SourceProject } from './project.ts';
import { mentionsSecret } from './secrets.ts';

/** Well within what one config holds on either orchestrator. */
const MOST_KIB = 500;

const SETTINGS = /\.(conf|cnf|cfg|ini|properties|toml|ya?ml|json|xml|sql|html|css|template|tmpl)$/i;

/** A project's manifest, or the Compose file beside it, marks a source tree. */
const MANIFEST = /^(package\.json|composer\.json|pom\.xml|cargo\.toml|pyproject\.toml|(docker-)?compose\b.*)$/i;

/** The files of a mounted folder, if they are clearly a few settings that anyone may read. Else why they are not. */
export function settingsIn(project: SourceProject, { path, inside, readOnly }: FileUse): TreeFile[] | string {
  if (!inside) return 'it is outside the project';
  if (path === '.') return 'it is the whole project';
  const steps = path.split('/');
  if (isReservedName(steps[0] ?? '')) return 'its path cannot be kept in a package';
  const link = steps.map((_, last) => steps.slice(0, last + 1).join('/')).find((each) => isLink(project.locate(each)));
  if (link) return `${link} is a link`;

  const files: TreeFile[] = [];
  let bytes = 0;
  const folders = [path];
  for (const folder of folders) {
    for (const name of namesIn(project.locate(folder))) {
      if (name === '.git') return `${folder} is a repository`;
      if (isClutter(name) || PLACEHOLDER.test(name)) continue;
      const entry = `${folder}/${name}`;
      const location = join(project.locate(folder), name);
      const stats = lstatSync(location);
      if (name.startsWith('.')) return `${entry} is hidden`;
      if (stats.isDirectory()) {
        folders.push(entry);
        continue;
      }
      if (!stats.isFile()) return `${entry} is not a regular file`;
      if (project.isSecret(stats)) return `${entry} is a secret's file`;
      if (!SETTINGS.test(name) || MANIFEST.test(name)) return `${entry} may be source code or data`;
      bytes += stats.size;
      if (bytes > MOST_KIB * 1024) return `it holds more than ${MOST_KIB} KiB`;
      if (files.push(fileOnDisk(entry, location, stats)) > MOST_FILES) return `it has more than ${MOST_FILES} files`;
    }
  }
  if (files.length === 0) return 'it has no files';
  const suspect = files.find((file) => mentionsSecret(`${file.path}\n${file.read().toString('latin1')}`));
  if (suspect) return `${suspect.path} may hold a secret`;
  // What a service wrote to a packed folder would be lost.
  return readOnly ? files : 'it is not marked read-only (:ro)';
}

const isLink = (path: string) => lstatSync(path).isSymbolicLink();
