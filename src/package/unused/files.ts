import { posix } from 'node:path';
import type { Problem } from '../../base/errors.ts';
import type { Evidence } from './evidence.ts';

/** Files that `docker compose` would read unasked, or that could be taken for one of the package's documents. */
const LOOKALIKES: readonly (readonly [RegExp, document: 'compose' | 'parameters', verb: string])[] = [
  [/^\.env$/, 'parameters', 'Move its values to'],
  [/^(parameters?|params|settings)\.(ya?ml|json)$/i, 'parameters', 'Move its values to'],
  [
    /^(docker-)?compose([.-]override)?\.ya?ml$/i,
    'compose',
    'List it under "override-files" in the metadata, merge it into',
  ],
];

/** Those of them that travel in the package, and that the Compose file does not name. */
export function unreadFiles({ app, options, scan, template }: Evidence): Problem[] {
  return app.attachments.flatMap(({ path, read }) => {
    const [, document, verb] = LOOKALIKES.find(([pattern]) => pattern.test(path)) ?? [];
    if (!document || template.includes(path)) return [];
    if (app.overrideFiles.some((file) => file.path === path)) return [];
    if (scan().files.some((use) => use.path === path)) return [];
    if (options.overlays?.some(({ text }) => text === read().toString())) return [];
    const own = posix.basename(app.documents[document].file);
    return {
      message: 'this file is not read',
      place: { file: `${app.path}/${path}` },
      hint: `${verb} ${own}, or take it out of the package.`,
    };
  });
}
