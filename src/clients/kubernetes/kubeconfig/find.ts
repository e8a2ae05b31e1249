import { delimiter, resolve } from 'node:path';
import { StowageError } from '../../../base/errors.ts';
import type { DockerContext } from '../../docker/context.ts';
import { dockerContextAccess, serviceAccountAccess } from './other-sources.ts';
import { type KubeconfigSearch, readKubeconfig, selectContext, usualKubeconfigFiles } from './read.ts';
import type { Access } from './schema.ts';

export interface ClusterChoice {
  readonly kubeconfig?: string;
  readonly kubernetesContext?: string;
}

/** A way into a cluster, and the kubeconfig files that it was found in. */
export type Found = Access & { readonly files?: readonly string[] };

/** The given file, else the Docker context's endpoint, else the files of kubectl, else this pod's service account. */
export function findAccess(
  { kubeconfig, kubernetesContext }: ClusterChoice,
  context: DockerContext,
  search: KubeconfigSearch = {},
): Found {
  const { env = process.env, cwd = '.', read } = search;
  const ofContext = kubeconfig || kubernetesContext ? undefined : dockerContextAccess(context);
  if (ofContext) return { ...ofContext, env };

  const files = kubeconfig ? [resolve(cwd, kubeconfig)] : usualKubeconfigFiles(search);
  const config = readKubeconfig(files, read);
  if (config) return { ...selectContext(config, kubernetesContext), files: config.files, env };
  if (kubeconfig) throw new StowageError(`the kubeconfig ${kubeconfig} is missing or empty`, { code: 'not-found' });

  const account = serviceAccountAccess(env);
  if (account) return { ...account, env };
  throw new StowageError(`there is no Kubernetes cluster to use: no kubeconfig is at ${files.join(delimiter)}`, {
    code: 'not-found',
    hint: 'Name one with --kubeconfig or KUBECONFIG.',
  });
}
