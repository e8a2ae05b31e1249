import type Dockerode from 'dockerode';
import { packTar } from '../../../base/archive/tar.ts';
import { StowageError } from '../../../base/errors.ts';
import { printable } from '../../../base/text/printable.ts';
import { createContainer, removeContainer } from '../../../clients/docker/container.ts';
import { engineMessage } from '../../../clients/docker/engine.ts';
import { runToEnd } from '../../../clients/docker/run.ts';
import type { Job, Workshop } from './job.ts';
import { unpackOutput } from './unpack.ts';

const SERVICE_LABEL = 'stowage.scaffold.service';
const KEPT_OUTPUT_BYTES = 8192;

/** Runs a template's image. Files are copied in and out, since the engine may be on another machine. */
export async function runTemplate(imageId: string, job: Job, workshop: Workshop): Promise<void> {
  const engine = await workshop.engine();
  let container: Dockerode.Container | undefined;
  try {
    workshop.signal.throwIfAborted();
    container = await createContainer(engine, {
      Image: imageId,
      Labels: { [SERVICE_LABEL]: job.name },
      HostConfig: {
        // Like the bind mount that templates were written for, this hides what the image has there.
        Mounts: [{ Type: 'volume', Source: '', Target: '/project', VolumeOptions: EMPTY_VOLUME }],
        NetworkMode: workshop.network ? undefined : 'none',
        LogConfig: { Type: 'none', Config: {} },
      },
    });
    const configuration = { path: 'run/configuration', mode: 0o644, content: Buffer.from(JSON.stringify(job.context)) };
    await container.putArchive(packTar([configuration, { path: 'project/', mode: 0o777 }]), { path: '/' });
    await runAndReport(container, job, workshop);
    const archive = await container.getArchive({ path: '/project', abortSignal: workshop.signal });
    await unpackOutput(archive as AsyncIterable<Buffer>, job);
  } catch (cause) {
    if (cause instanceof StowageError) throw cause;
    throw new StowageError(`cannot run the template of "${job.name}": ${engineMessage(cause)}`, { cause });
  } finally {
    if (container) await discard(container, job, workshop);
  }
}

const discard = (container: Dockerode.Container, { name }: Job, { warn }: Workshop) =>
  removeContainer(container).catch((error: unknown) => {
    warn({ message: `cannot remove the container of "${name}": ${engineMessage(error)}` });
  });

const EMPTY_VOLUME = { NoCopy: true, Labels: {}, DriverConfig: { Name: 'local', Options: {} } };

async function runAndReport(container: Dockerode.Container, { name }: Job, workshop: Workshop): Promise<void> {
  let tail = Buffer.alloc(0);
  const keep = (chunk: Buffer) => {
    tail = Buffer.concat([tail, chunk]).subarray(-KEPT_OUTPUT_BYTES);
  };
  const status = await runToEnd(
    container,
    { stdout: keep, stderr: keep },
    { signal: workshop.signal, graceSeconds: 0 },
  );
  workshop.signal.throwIfAborted();
  const lines = String(tail)
    .split(/[\r\n]+/)
    .filter(Boolean)
    .map((line) => `${name} | ${printable(line.replaceAll('\t', '  '))}`);
  if (status !== 0) {
    throw new StowageError([`the template of "${name}" failed with exit code ${status}`, ...lines].join('\n'));
  }
  for (const line of lines) workshop.progress(line);
}
