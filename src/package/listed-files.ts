import { formatPlace, type Problem, StowageError, throwProblems } from '../base/errors.ts';
import type { SourceText } from '../base/yaml/tree.ts';
import type { LoadOptions } from '../compose/load.ts';
import type { Project } from '../compose/model.ts';
import { packagePath } from '../compose/paths.ts';
import { type FileUse, scanCompose } from '../compose/scan.ts';
import { PLACEHOLDER } from '../compose/translate/package-files.ts';
import { IGNORE_FILE } from './forms/ignore-file.ts';
import type { AppPackage } from './package.ts';

const ROLES: Record<FileUse['kind'], string> = {
  config: 'the file of a config',
  secret: 'the file of a secret',
  env_file: 'an env_file',
  label_file: 'a label_file',
  extends: 'a file to extend',
  include: 'a file to include',
  bind: 'a mount',
  manifest: 'a file of manifests',
};

/**
 * Runs `load`, and says where the Compose file uses what `.dockerappignore` lists: as an error if a service cannot do
 * without it, and else as a warning.
 */
export function loadWithoutListed(
  app: AppPackage,
  source: SourceText,
  options: LoadOptions & { readonly allowMissing?: boolean },
  load: () => Project,
): Project {
  const listed = (app.ignoreFile?.listed ?? []).map((path) => path.normalize());
  const uses = scanCompose(source, options).files.filter(({ inside }) => inside);
  const lost = uses.filter((use) => isLost(app, listed, use));

  let project: Project;
  try {
    project = load();
  } catch (error) {
    if (!(error instanceof StowageError)) throw error;
    throw error.reword((problem) => {
      const use = lost.find(({ path }) => problem.message.includes(`names ${path}, which is not in the package`));
      return use ? describe(use) : problem;
    });
  }
  // With no values given, every profile is loaded, though an install need not enable any.
  const needed = neededPaths(project, !options.allowMissing);
  throwProblems(lost.filter(({ kind, path }) => needed.has(`${kind} ${path}`)).map(describe));

  const thinned = uses
    .filter((use) => use.kind === 'bind' && !lost.includes(use))
    .flatMap(({ path, place }) => {
      const [first, ...others] = listed.filter((name) => isBelow(name, path) && !PLACEHOLDER.test(name));
      const names = others.length > 0 ? `${first} and ${others.length} more` : first;
      return first ? [{ message: `the mount of ${path} lacks ${names}, which ${IGNORE_FILE} lists`, place }] : [];
    });
  const warnings = [...lost.map(describe), ...thinned];
  const once = new Map(warnings.map((each) => [`${each.place && formatPlace(each.place)} ${each.message}`, each]));
  for (const warning of once.values()) options.warn(warning);
  return project;
}

const isBelow = (path: string, folder: string) =>
  folder === '.' || path.normalize().startsWith(`${folder.normalize()}/`);

/** Whether nothing is left of what the Compose file names. */
function isLost({ attachments }: AppPackage, listed: readonly string[], { kind, path }: FileUse): boolean {
  const wanted = path.normalize();
  if (listed.some((name) => name === wanted || (name.endsWith('/') && `${wanted}/`.startsWith(name)))) return true;
  if (kind !== 'bind' || !listed.some((name) => isBelow(name, path))) return false;
  return !attachments.some((file) => isBelow(file.path, path) && !PLACEHOLDER.test(file.path));
}

function neededPaths({ services, configs }: Project, withProfiles: boolean): Set<string> {
  return new Set(
    [...services.values()]
      .filter(({ profiles }) => withProfiles || !profiles?.length)
      .flatMap((service) => [
        ...(service.configs ?? []).map(({ source }) => `config ${packagePath(configs.get(source)?.file ?? '')}`),
        ...(service.volumes ?? []).map(({ type, source = '' }) => `${type} ${packagePath(source)}`),
      ]),
  );
}

function describe({ kind, path, place }: FileUse): Problem {
  return {
    message: `${path} is ${ROLES[kind]}, but ${IGNORE_FILE} keeps it out of the package`,
    place,
    hint:
      kind === 'secret'
        ? 'Give the secret with --credential-file when you install.'
        : `Take it off that list, or stop using it.`,
  };
}
