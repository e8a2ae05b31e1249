import { StowageError } from '../../base/errors.ts';
import { printable } from '../../base/text/printable.ts';
import type { OpenBlob, Origin } from '../oci/content.ts';
import { verified } from '../oci/content-check.ts';
import type { Descriptor } from '../oci/descriptor.ts';
import type { Answer } from './answer.ts';
import type { RegistryCall } from './session.ts';

/** Sends a call for one repository, with access to it. */
export type Send = (call: Omit<RegistryCall, 'scopes' | 'doing'>, extraScope?: string) => Promise<Answer>;

/** One attempt. The blob goes in a single request, which is the only way that every registry accepts. */
export async function upload(send: Send, blob: Descriptor, open: OpenBlob, into: Origin, from?: Origin) {
  const start = { method: 'POST', to: `${into.repository}/blobs/uploads/`, headers: { 'content-length': 0 } } as const;
  let mount: Answer | undefined;
  if (from?.registry === into.registry && from.repository !== into.repository) {
    const to = `${start.to}?${new URLSearchParams({ mount: blob.digest, from: from.repository })}`;
    // A registry that will not mount starts an ordinary upload, or refuses because the other repository is closed.
    mount = await send({ ...start, to }, `repository:${from.repository}:pull`).catch((error: unknown) =>
      error instanceof StowageError ? undefined : Promise.reject(error),
    );
  }
  const started = mount ?? (await send(start));
  await started.discard();
  if (mount?.status === 201) return 'mounted';

  const to = started.location();
  to.search += `${to.search ? '&' : ''}digest=${encodeURIComponent(blob.digest)}`;
  const headers = { 'content-type': 'application/octet-stream', 'content-length': blob.size };
  const body = async () => verified(await open(), blob, 'its source');
  await confirmStored(await send({ method: 'PUT', to, headers, body }), blob);
  return 'copied';
}

export async function confirmStored(answer: Answer, { digest }: Descriptor): Promise<void> {
  await answer.discard();
  const stored = answer.header('docker-content-digest') ?? digest;
  if (stored !== digest && stored.split(':')[0] === digest.split(':')[0]) {
    throw new StowageError(
      `${answer.url.host} stored ${digest} as ${printable(stored)}, so it has changed the content`,
    );
  }
}
