import { isIPv6 } from 'node:net';
import * as v from 'valibot';
import { readIfPresent } from '../../../base/files/read.ts';
import { checkShape } from '../../../base/json/read.ts';
import type { DockerContext } from '../../docker/context.ts';
import { type Access, authProviderSchema, execSchema } from './schema.ts';

const text = v.nullish(v.string());

const endpointSchema = v.object({
  Host: v.string(),
  SkipTLSVerify: v.nullish(v.boolean()),
  DefaultNamespace: text,
  Exec: v.nullish(execSchema),
  AuthProvider: v.nullish(authProviderSchema),
  UsernamePassword: v.nullish(v.object({ username: text, password: text })),
});

/** The Kubernetes endpoint that Docker stored in a context up to version 20.10. */
export function dockerContextAccess({ name, kubernetes }: DockerContext): Access | undefined {
  if (!kubernetes) return undefined;
  const file = `Docker context "${name}"`;
  const endpoint = checkShape(kubernetes.endpoint, endpointSchema, file);
  const { ca, cert, key } = kubernetes.tls;
  const cluster = {
    server: endpoint.Host,
    'insecure-skip-tls-verify': endpoint.SkipTLSVerify,
    'certificate-authority-data': ca?.toString('base64'),
  };
  const user = {
    ...endpoint.UsernamePassword,
    'client-certificate-data': cert?.toString('base64'),
    'client-key-data': key?.toString('base64'),
    exec: endpoint.Exec,
    'auth-provider': endpoint.AuthProvider,
  };
  const namespace = endpoint.DefaultNamespace || undefined;
  return { namespace, cluster: { name, file, entry: cluster }, user: { name, file, entry: user } };
}

const ACCOUNT_FOLDER = '/var/run/secrets/kubernetes.io/serviceaccount';

/** The service account of the pod that this process runs in. */
export function serviceAccountAccess(env: NodeJS.ProcessEnv): Access | undefined {
  const { KUBERNETES_SERVICE_HOST: host, KUBERNETES_SERVICE_PORT: port = '443' } = env;
  const owner = { name: 'service account', file: `${ACCOUNT_FOLDER}/token` };
  if (!host || !readIfPresent(owner.file)) return undefined;
  const server = `https://${isIPv6(host) ? `[${host}]` : host}:${port}`;
  return {
    namespace: readIfPresent(`${ACCOUNT_FOLDER}/namespace`)?.toString().trim(),
    cluster: { ...owner, entry: { server, 'certificate-authority': 'ca.crt' } },
    user: { ...owner, entry: { tokenFile: 'token' } },
  };
}
