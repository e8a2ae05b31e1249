import { type Problem, throwProblems } from '../../../base/errors.ts';
import type { KeyPath, Project, Service } from '../../model.ts';
import { isPackageMount, MOUNT_HINT, mountedFiles } from '../package-files.ts';
import { problemAt } from '../problem.ts';
import { networksOf } from '../service.ts';
import { configSpec, type FileContext, type FileSources, mountedFileSpec, secretSpec } from './files.ts';
import { objectName } from './labels.ts';
import { networkSpec } from './networks.ts';
import { serviceSpec } from './service.ts';
import type { FileKind, FileSpec, NetworkSpec, ServiceSpec } from './spec.ts';

/** A spec, and the key of the Compose file that it comes from. */
export interface Defined<Spec> {
  readonly path: KeyPath;
  readonly spec: Spec;
}

/** An object that the services use, and someone else provides. */
export interface External {
  readonly kind: 'network' | 'volume' | FileKind;
  readonly name: string;
  readonly path: KeyPath;
}

export interface Stack {
  readonly service: readonly Defined<ServiceSpec>[];
  readonly network: readonly Defined<NetworkSpec>[];
  readonly config: readonly Defined<FileSpec>[];
  readonly secret: readonly Defined<FileSpec>[];
  readonly external: readonly External[];
}

interface StackOptions extends FileSources {
  readonly stack: string;
  readonly apiVersion: string;
}

/** The objects that make up a project on Swarm. Throws one error that holds every problem found. */
export function translateStack(project: Project, options: StackOptions): Stack {
  const problems: Problem[] = [];
  const context: FileContext = {
    ...options,
    project,
    fail: (path, complaint, hint) => void problems.push(problemAt(project, path, complaint, hint)),
  };
  const used = usedKeys([...project.services.values()]);
  const external = (['network', 'volume', 'config', 'secret'] as const).flatMap((kind) =>
    [...project[`${kind}s`]]
      .filter(([key, definition]) => definition.external && used[kind].has(key))
      .map(([key, definition]) => ({
        kind,
        name: objectName(options.stack, key, definition),
        path: [`${kind}s`, key],
      })),
  );
  const network = [...used.network]
    .filter((key) => !project.networks.get(key)?.external)
    .map((key) => ({ path: ['networks', key], spec: networkSpec(context, key) }));

  const files: Record<FileKind, Defined<FileSpec>[]> = { config: [], secret: [] };
  const names = { config: new Map<string, string>(), secret: new Map<string, string>() };
  for (const kind of ['config', 'secret'] as const) {
    const translate = kind === 'config' ? configSpec : secretSpec;
    for (const [key, definition] of project[`${kind}s`]) {
      const spec = definition.external ? undefined : translate(context, key, definition, used[kind].has(key));
      if (spec) files[kind].push({ path: [`${kind}s`, key], spec });
      names[kind].set(key, spec?.Name ?? objectName(options.stack, key, definition));
    }
  }

  const service = [...project.services].map(([key, service]) => {
    const path = ['services', key];
    const mounted = (service.volumes ?? []).flatMap((mount, index) => {
      const mountPath = [...path, 'volumes', index];
      const found = isPackageMount(mount) ? mountedFiles({ project, service }, context, mount) : [];
      if (typeof found === 'string')
        return context.fail(mountPath, `mounts ${mount.source}, which ${found}`, MOUNT_HINT) ?? [];
      return found.flatMap((file) => {
        const config = mountedFileSpec(context, mountPath, file);
        if (config) files.config.push({ path: mountPath, spec: config });
        return config ? [{ target: file.target, config }] : [];
      });
    });
    const fail: FileContext['fail'] = (inner, ...words) => context.fail([...path, ...inner], ...words);
    const nameOf = (kind: FileKind, source: string) => names[kind].get(source);
    return { path, spec: serviceSpec({ ...context, key, service, fail }, { nameOf, mounted }) };
  });

  const stack = {
    service,
    network: distinct(context, network),
    config: distinct(context, files.config),
    secret: distinct(context, files.secret),
    external,
  };
  throwProblems(problems);
  return stack;
}

function usedKeys(services: readonly Service[]): Record<External['kind'], ReadonlySet<string>> {
  const from = (keysOf: (service: Service) => (string | undefined)[] | undefined) =>
    new Set(services.flatMap(keysOf).filter((key) => key !== undefined));
  return {
    network: from((service) => [...networksOf(service).keys()]),
    volume: from(({ volumes }) => volumes?.filter(({ type }) => type === 'volume').map(({ source }) => source)),
    config: from(({ configs = [], credential_spec }) => [
      ...configs.map(({ source }) => source),
      credential_spec?.config,
    ]),
    secret: from(({ secrets }) => secrets?.map(({ source }) => source)),
  };
}

/** Two keys may stand for one object, as long as they say the same about it. */
function distinct<Spec extends { Name: string }>(
  { fail }: FileContext,
  all: readonly Defined<Spec>[],
): Defined<Spec>[] {
  const byName = new Map<string, Defined<Spec>>();
  for (const each of all) {
    const first = byName.get(each.spec.Name);
    if (!first) byName.set(each.spec.Name, each);
    else if (JSON.stringify(first.spec) !== JSON.stringify(each.spec)) {
      fail(each.path, `has the same name as ${first.path.join('.')}: ${each.spec.Name}`, 'Rename one of them.');
    }
  }
  return [...byName.values()];
}
