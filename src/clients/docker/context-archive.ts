import { packTar, type TarEntry, unpackTar } from '../../base/archive/tar.ts';
import { StowageError } from '../../base/errors.ts';
import { checkShape, parseJson } from '../../base/json/read.ts';
import { contextFromMeta, contextMetaSchema, type DockerContext } from './context.ts';
import { TLS_FILE_NAMES } from './endpoint.ts';

/** The archive that `docker context export` writes, which is how a target reaches an installer. */
export function exportContext({ name, endpoint, orchestrator }: DockerContext): Buffer {
  const meta = {
    Name: name,
    Metadata: { StackOrchestrator: orchestrator },
    Endpoints: { docker: { Host: endpoint.host, SkipTLSVerify: endpoint.tls?.verify === false } },
  };
  const entries: TarEntry[] = [{ path: 'meta.json', mode: 0o644, content: Buffer.from(JSON.stringify(meta)) }];
  for (const file of TLS_FILE_NAMES) {
    const content = endpoint.tls?.[file];
    if (content) entries.push({ path: `tls/docker/${file}.pem`, mode: 0o600, content });
  }
  return packTar(entries);
}

export async function importContext(archive: Buffer, file: string): Promise<DockerContext> {
  // Docker 19.03 and Docker App end the archive at the last byte of its last file.
  const padded = Buffer.concat([archive, Buffer.alloc(-archive.length & 511)]);
  const files = await unpackTar(padded).catch(() => undefined);
  const meta = files?.get('meta.json');
  if (!files || !meta) {
    throw new StowageError('this is not an exported Docker context', {
      place: { file },
      hint: 'Make one with "docker context export".',
    });
  }
  return contextFromMeta(checkShape(parseJson(meta, file), contextMetaSchema, file), (path) =>
    files.get(`tls/${path}`),
  );
}
