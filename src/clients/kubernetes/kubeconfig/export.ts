import type { Cluster } from '../cluster.ts';
import { EXPIRY_EXTENSION } from './schema.ts';

const NAME = 'target';

/** A kubeconfig that names no file and no program, and holds no other cluster's keys. */
export function exportKubeconfig(target: Cluster): Buffer {
  const cluster = {
    server: target.server,
    'certificate-authority-data': target.authority?.toString('base64'),
    'insecure-skip-tls-verify': target.skipVerify,
    'tls-server-name': target.serverName,
    'proxy-url': target.proxy,
  };
  const user = {
    token: target.token,
    ...target.basic,
    'client-certificate-data': target.certificate?.toString('base64'),
    'client-key-data': target.key?.toString('base64'),
    as: target.impersonate?.user,
    'as-groups': target.impersonate?.groups,
    extensions: target.expires ? [{ name: EXPIRY_EXTENSION, extension: { expires: target.expires } }] : undefined,
  };
  const config = {
    apiVersion: 'v1',
    kind: 'Config',
    'current-context': NAME,
    clusters: [{ name: NAME, cluster }],
    users: [{ name: NAME, user }],
    contexts: [{ name: NAME, context: { cluster: NAME, user: NAME, namespace: target.namespace } }],
  };
  return Buffer.from(JSON.stringify(config));
}
