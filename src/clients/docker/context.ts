import { join } from 'node:path';
import * as v from 'valibot';
import { sha256 } from '../../base/digest.ts';
import { StowageError } from '../../base/errors.ts';
import { readIfPresent } from '../../base/files/read.ts';
import { readJsonFile } from '../../base/json/read.ts';
import { DEFAULT_HOST, type Endpoint, TLS_FILE_NAMES, type TlsFiles, withTls } from './endpoint.ts';

export interface DockerContext {
  readonly name: string;
  readonly endpoint: Endpoint;
  /** The context's default orchestrator, which Docker stored up to version 20.10. */
  readonly orchestrator?: string;
  /** Its Kubernetes endpoint, which is checked only when it is used. */
  readonly kubernetes?: { readonly endpoint: unknown; readonly tls: TlsFiles };
}

export const contextMetaSchema = v.object({
  Name: v.string(),
  Metadata: v.nullish(v.object({ StackOrchestrator: v.nullish(v.string()) })),
  Endpoints: v.object({
    docker: v.nullish(v.object({ Host: v.nullish(v.string()), SkipTLSVerify: v.nullish(v.boolean()) })),
    kubernetes: v.optional(v.unknown()),
  }),
});

type ContextMeta = v.InferInput<typeof contextMetaSchema>;

/** `readTls` takes a path such as `docker/ca.pem`. */
export function contextFromMeta(meta: ContextMeta, readTls: (path: string) => Buffer | undefined): DockerContext {
  const { docker, kubernetes } = meta.Endpoints;
  const filesOf = (kind: string) =>
    Object.fromEntries(TLS_FILE_NAMES.map((name) => [name, readTls(`${kind}/${name}.pem`)]));
  return {
    name: meta.Name,
    endpoint: withTls(docker?.Host || DEFAULT_HOST, filesOf('docker'), docker?.SkipTLSVerify ?? false),
    orchestrator: meta.Metadata?.StackOrchestrator || undefined,
    kubernetes: kubernetes ? { endpoint: kubernetes, tls: filesOf('kubernetes') } : undefined,
  };
}

/** Reads a context that `docker context create` made. */
export function readStoredContext(configFolder: string, name: string): DockerContext {
  const [folder, id] = [join(configFolder, 'contexts'), sha256(name)];
  const meta = readJsonFile(join(folder, 'meta', id, 'meta.json'), contextMetaSchema);
  if (!meta) {
    throw new StowageError(`there is no Docker context named "${name}"`, {
      code: 'not-found',
      hint: 'See "docker context ls".',
    });
  }
  return contextFromMeta(meta, (path) => readIfPresent(join(folder, 'tls', id, path)));
}
