import { dirname, resolve } from 'node:path';
import * as v from 'valibot';
import { StowageError } from '../../../base/errors.ts';
import { checkShape, parseJson } from '../../../base/json/read.ts';
import type { Cluster } from '../cluster.ts';
import type { Access, ClusterEntry, ExecPlugin, Located } from './schema.ts';

const text = v.nullish(v.string());
const answerSchema = v.object({
  status: v.object({ token: text, clientCertificateData: text, clientKeyData: text, expirationTimestamp: text }),
});

/** Asks a credential plugin, such as those of EKS and GKE, for a token or a certificate. */
export async function runPlugin(plugin: Located<ExecPlugin>, server: Cluster, access: Access, timeout?: number) {
  const { command, args, env, installHint, interactiveMode, provideClusterInfo, apiVersion } = plugin.entry;
  const interactive = interactiveMode !== 'Never' && process.stdin.isTTY === true;
  const request = {
    apiVersion: apiVersion ?? 'client.authentication.k8s.io/v1beta1',
    kind: 'ExecCredential',
    spec: { interactive, cluster: provideClusterInfo ? clusterInfo(server, access.cluster.entry) : undefined },
  };
  const variables = Object.fromEntries((env ?? []).map(({ name, value }) => [name, value ?? '']));
  const program = /[/\\]/.test(command) ? resolve(dirname(plugin.file), command) : command;

  const { execa } = await import('execa');
  const { failed, timedOut, code, exitCode, stdout } = await execa(program, args ?? [], {
    env: { ...access.env, ...variables, KUBERNETES_EXEC_INFO: JSON.stringify(request) },
    extendEnv: !access.env,
    stdin: interactive ? 'inherit' : 'ignore',
    // A plugin shows its login link and its reasons there.
    stderr: 'inherit',
    reject: false,
    timeout,
  });
  const fail = (complaint: string, hint?: string | null) =>
    new StowageError(`the credential plugin ${command} of user "${plugin.name}" ${complaint}`, {
      place: { file: plugin.file },
      hint: hint?.trim().replace(/\s+/g, ' ') || undefined,
    });
  if (code === 'ENOENT') throw fail('is not installed', installHint);
  if (timedOut) throw fail('has not answered in time');
  if (failed) throw fail(code ? `cannot be run (${code})` : `exited with status ${exitCode}`, 'Log in again.');

  const source = `the output of ${command}`;
  const { status } = checkShape(parseJson(Buffer.from(stdout), source), answerSchema, source);
  const { token, clientCertificateData: certificate, clientKeyData: key } = status;
  const expires = Date.parse(status.expirationTimestamp ?? '') || undefined;
  if (certificate && key)
    return { token: token || undefined, certificate: Buffer.from(certificate), key: Buffer.from(key), expires };
  if (token) return { token, expires };
  throw fail('gave neither a token nor a certificate with its key');
}

const clusterInfo = (server: Cluster, { extensions, 'proxy-url': proxy }: ClusterEntry) => ({
  server: server.server,
  'tls-server-name': server.serverName,
  'insecure-skip-tls-verify': server.skipVerify,
  'certificate-authority-data': server.authority?.toString('base64'),
  'proxy-url': proxy || undefined,
  config: extensions?.find(({ name }) => name === 'client.authentication.k8s.io/exec')?.extension,
});
