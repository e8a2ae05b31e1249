import { type Problem, throwProblems, type Warn } from '../../../base/errors.ts';
import type { KeyPath, Project, Service } from '../../model.ts';
import { type PackedFile, readOnlyMode } from '../package-files.ts';
import { problemAt } from '../problem.ts';
import { networksOf } from '../service.ts';
import { configSpec, type FileContext, type FileSources, mountedFileSpec, secretSpec } from './files.ts';
import { configFiles, type Groundwork, groundworkOf, withFilesLabel, withSwarmFolders } from './folders.ts';
import { networkName, objectName } from './labels.ts';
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
  readonly service: readonly (Defined<ServiceSpec> & { readonly groundwork: Groundwork })[];
  readonly network: readonly Defined<NetworkSpec>[];
  readonly config: readonly Defined<FileSpec>[];
  readonly secret: readonly Defined<FileSpec>[];
  readonly external: readonly External[];
}

interface StackOptions extends FileSources {
  readonly stack: string;
  readonly apiVersion: string;
  readonly hasSeveralNodes?: boolean;
  readonly warn?: Warn;
}

/** The objects that make up a project on Swarm. Throws one error that holds every problem found. */
export function translateStack(written: Project, options: StackOptions): Stack {
  const problems: Problem[] = [];
  const fail: FileContext['fail'] = (path, ...words) => void problems.push(problemAt(written, path, ...words));
  const project = withSwarmFolders({ warn: () => {}, ...options, project: written, reader: options, fail });
  const context: FileContext = { ...options, project, fail };
  const used = usedKeys([...project.services.values()]);
  const external = (['network', 'volume', 'config', 'secret'] as const).flatMap((kind) =>
    [...project[`${kind}s`]]
      .filter(([key, definition]) => definition.external && used[kind].has(key))
      .map(([key, definition]) => ({
        kind,
        name: (kind === 'network' ? networkName : objectName)(options.stack, key, definition),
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

  const mountedConfigs = new Map<string, string>();
  const configFor = (file: PackedFile, path: KeyPath) => {
    if (!mountedConfigs.has(file.path)) {
      const spec = mountedFileSpec(context, file);
      files.config.push({ path, spec });
      mountedConfigs.set(file.path, spec.Name);
    }
    return { name: mountedConfigs.get(file.path) ?? '', mode: readOnlyMode(file) };
  };

  const service = [...project.services].map(([key, service]) => {
    const path = ['services', key];
    const mounted = (service.volumes ?? []).flatMap((mount, index) =>
      configFiles(service, mount).map(({ file, target }) => ({
        target,
        ...configFor(file, [...path, 'volumes', index]),
      })),
    );
    const failHere: FileContext['fail'] = (inner, ...words) => fail([...path, ...inner], ...words);
    const nameOf = (kind: FileKind, source: string) => names[kind].get(source);
    const spec = serviceSpec({ ...context, key, service, fail: failHere }, { nameOf, mounted });
    const groundwork = groundworkOf(service, spec);
    return { path, spec: withFilesLabel(spec, groundwork), groundwork };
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
