import type { Problem } from '../../base/errors.ts';
import { formatCompose } from '../../compose/format.ts';
import type { Project } from '../../compose/model.ts';
import { isPackageMount, MOUNT_HINT, mountedFiles } from '../../compose/translate/package-files.ts';
import { problemAt } from '../../compose/translate/problem.ts';
import { unsupportedKeys } from '../../compose/translate/swarm/unsupported.ts';
import { readAttachment } from '../files.ts';
import type { AppPackage } from '../package.ts';
import type { Translator } from './translator.ts';

export const check: Translator['check'] = (app, project, { warn }) => {
  for (const warning of [...unsupportedKeys(project), ...missingMounts(app, project)]) warn(warning);
};

/** `docker stack deploy` reads the Compose file itself. */
export const print: Translator['print'] = (_app, project, format) => formatCompose(project, format);

/** An install refuses these. The package may still be rendered for use beside the files. */
function missingMounts(app: AppPackage, project: Project): Problem[] {
  const reader = { readFile: (path: string) => readAttachment(app, path) };
  return [...project.services].flatMap(([key, service]) =>
    (service.volumes ?? []).flatMap((mount, index) => {
      const files = isPackageMount(mount) && mountedFiles({ project, service }, reader, mount);
      if (typeof files !== 'string') return [];
      const complaint = `cannot be installed: it mounts ${mount.source}, which ${files}`;
      return problemAt(project, ['services', key, 'volumes', index], complaint, MOUNT_HINT);
    }),
  );
}
