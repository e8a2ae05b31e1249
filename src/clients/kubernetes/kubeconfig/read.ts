import { delimiter, join, resolve } from 'node:path';
import { StowageError } from '../../../base/errors.ts';
import { readIfPresent } from '../../../base/files/read.ts';
import { checkShape } from '../../../base/json/read.ts';
import { decodeText } from '../../../base/text/decode.ts';
import { didYouMean } from '../../../base/text/nearest.ts';
import { parseYaml } from '../../../base/yaml/parse.ts';
import { plainData } from '../../../base/yaml/tree.ts';
import { homeFolder } from '../../docker/config.ts';
import {
  type Access,
  type ClusterEntry,
  type ContextEntry,
  kubeconfigSchema,
  type Located,
  type UserEntry,
} from './schema.ts';

interface Kubeconfig {
  readonly files: readonly string[];
  readonly currentContext?: string;
  readonly clusters: ReadonlyMap<string, Located<ClusterEntry>>;
  readonly users: ReadonlyMap<string, Located<UserEntry>>;
  readonly contexts: ReadonlyMap<string, Located<ContextEntry>>;
}

/** By default, this process's environment, working folder and disk. */
export interface KubeconfigSearch {
  readonly env?: NodeJS.ProcessEnv;
  readonly cwd?: string;
  readonly read?: (file: string) => Buffer | undefined;
}

/** The files that kubectl would read. */
export function usualKubeconfigFiles({ env = process.env, cwd = '.' }: KubeconfigSearch): string[] {
  const listed = (env.KUBECONFIG ?? '').split(delimiter).filter(Boolean);
  return listed.length > 0 ? listed.map((file) => resolve(cwd, file)) : [join(homeFolder(env), '.kube', 'config')];
}

/** Merges as kubectl does: the first file to set a name wins, and missing files are passed over. */
export function readKubeconfig(candidates: readonly string[], read = readIfPresent): Kubeconfig | undefined {
  const configs = candidates.flatMap((file) => {
    const bytes = read(file);
    const data = bytes?.length ? plainData(parseYaml({ file, text: decodeText(bytes, file) })) : null;
    return data === null ? [] : [{ file, ...checkShape(data, kubeconfigSchema, file) }];
  });
  if (configs.length === 0) return undefined;

  const merged = <Entry>(
    entriesOf: (config: (typeof configs)[number]) => Omit<Located<Entry>, 'file'>[] | undefined,
  ) => {
    const all = configs.flatMap((config) => (entriesOf(config) ?? []).map((each) => ({ ...each, file: config.file })));
    return new Map(all.reverse().map((located) => [located.name, located]));
  };
  return {
    files: configs.map(({ file }) => file),
    currentContext: configs.map((config) => config['current-context']).find(Boolean) ?? undefined,
    clusters: merged(({ clusters }) => clusters?.map(({ name, cluster }) => ({ name, entry: cluster ?? {} }))),
    users: merged(({ users }) => users?.map(({ name, user }) => ({ name, entry: user ?? {} }))),
    contexts: merged(({ contexts }) => contexts?.map(({ name, context }) => ({ name, entry: context ?? {} }))),
  };
}

export function selectContext(config: Kubeconfig, name = config.currentContext): Access {
  const place = { file: config.files.join(delimiter) };
  if (!name) {
    throw new StowageError('no context is current', { place, hint: 'Name one with --kubernetes-context.' });
  }
  const find = <Entry>(noun: string, entries: ReadonlyMap<string, Located<Entry>>, key: string) => {
    const found = entries.get(key);
    if (found) return found;
    const names = [...entries.keys()].sort();
    const hint = didYouMean(key, names) ?? `It has: ${names.join(', ') || 'none'}.`;
    throw new StowageError(`there is no ${noun} "${key}"`, { code: 'not-found', place, hint });
  };
  const { cluster, user, namespace } = find('context', config.contexts, name).entry;
  return {
    context: name,
    namespace: namespace || undefined,
    cluster: find('cluster', config.clusters, cluster ?? ''),
    user: user ? find('user', config.users, user) : undefined,
  };
}
