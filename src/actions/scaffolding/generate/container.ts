import type Dockerode from 'dockerode';
import { packTar } from '../../../base/archive/tar.ts';
import { StowageError } from '../../../base/errors.ts';
import { printable } from '../../../base/text/printable.ts';
import { createContainer, removeContainer } from '../../../clients/docker/container.ts';
import { engineMessage, ifMissing } from '../../../clients/docker/engine.ts';
import { pullImage } from '../../../clients/docker/pull.ts';
import { runToEnd } from '../../../clients/docker/run.ts';
import { parseReference, tryParseReference } from '../../../compose/images/reference.ts';
import type { ScaffoldContext, TemplateRun } from '../context.ts';
import { adviceFor, unsetValues } from './diagnose.ts';
import { unpackOutput } from './unpack.ts';

const SERVICE_LABEL = 'stowage.scaffold.service';
const KEPT_OUTPUT_BYTES = 8192;

/** Runs a template's image. Files are copied in and out, since the engine may be on another machine. */
export async function runTemplate(imageId: string, run: TemplateRun, context: ScaffoldContext): Promise<void> {
  const engine = await context.engine();
  let container: Dockerode.Container | undefined;
  try {
    context.signal.throwIfAborted();
    container = await createContainer(engine, {
      Image: imageId,
      Labels: { [SERVICE_LABEL]: run.name },
      HostConfig: {
        // Like the bind mount that templates were written for, this hides what the image has there.
        Mounts: [{ Type: 'volume', Source: '', Target: '/project', VolumeOptions: EMPTY_VOLUME }],
        NetworkMode: context.network ? undefined : 'none',
        LogConfig: { Type: 'none', Config: {} },
      },
    });
    const configuration = {
      path: 'run/configuration',
      mode: 0o644,
      content: Buffer.from(JSON.stringify(run.configuration)),
    };
    await container.putArchive(packTar([configuration, { path: 'project/', mode: 0o777 }]), { path: '/' });
    const hasWarned = await runAndReport(container, run, context);
    const archive = await container.getArchive({ path: '/project', abortSignal: context.signal });
    await unpackOutput(archive as AsyncIterable<Buffer>, run);
    if (!hasWarned) for (const problem of unsetValues(run)) context.warn(problem);
  } catch (cause) {
    if (cause instanceof StowageError) throw cause;
    const reason = engineMessage(cause);
    throw new StowageError(`cannot run the template of "${run.name}": ${reason}`, { hint: adviceFor(reason), cause });
  } finally {
    if (container) await discard(container, run, context);
  }
}

const discard = (container: Dockerode.Container, { name }: TemplateRun, { warn }: ScaffoldContext) =>
  removeContainer(container).catch((error: unknown) => {
    warn({ message: `cannot remove the container of "${name}": ${engineMessage(error)}` });
  });

const EMPTY_VOLUME = { NoCopy: true, Labels: {}, DriverConfig: { Name: 'local', Options: {} } };

const WARNING = 'Warning: ';

/** Gives whether the template warned of anything. */
async function runAndReport(
  container: Dockerode.Container,
  { name }: TemplateRun,
  context: ScaffoldContext,
): Promise<boolean> {
  let tail = Buffer.alloc(0);
  const keep = (chunk: Buffer) => {
    tail = Buffer.concat([tail, chunk]).subarray(-KEPT_OUTPUT_BYTES);
  };
  const status = await runToEnd(container, { stdout: keep, stderr: keep }, { signal: context.signal, graceSeconds: 0 });
  context.signal.throwIfAborted();
  const lines = String(tail)
    .split(/[\r\n]+/)
    .filter(Boolean)
    .map((line) => printable(line.replaceAll('\t', '  ')));
  const quoted = (line: string) => `${name} | ${line}`;
  if (status !== 0) {
    const report = [`the template of "${name}" failed with exit code ${status}`, ...lines.map(quoted)].join('\n');
    const hint = adviceFor(report);
    throw new StowageError(hint ? report.replace(/\.$/, '') : report, { code: 'action-failed', hint });
  }
  for (const line of lines) {
    if (line.startsWith(WARNING)) context.warn({ message: `the template of "${name}": ${line.slice(WARNING.length)}` });
    else context.progress(quoted(line));
  }
  return lines.some((line) => line.startsWith(WARNING));
}

export interface TemplateImage {
  readonly id: string;
  /** The registry's digest, or the ID of an image that no registry has seen. */
  readonly digest: string;
}

/** Finds an image on the engine, and pulls it if it is missing. */
export async function obtainImage(image: string, context: ScaffoldContext): Promise<TemplateImage> {
  const { registry, repository } = parseReference(image);
  const engine = await context.engine();
  const inspect = () => engine.client.getImage(image).inspect();
  try {
    let found = await inspect().catch(ifMissing);
    if (!found) {
      context.progress(`Pulling ${image}`);
      await pullImage(engine, image, context);
      found = await inspect();
    }
    const pushed = (found.RepoDigests ?? [])
      .map(tryParseReference)
      .find((each) => each?.registry === registry && each.repository === repository);
    return { id: found.Id, digest: pushed?.digest ?? found.Id };
  } catch (cause) {
    if (cause instanceof StowageError) throw cause;
    const hint = 'Check its name in the library. A private one needs "docker login".';
    throw new StowageError(`cannot get the image ${image}: ${engineMessage(cause)}`, { hint, cause });
  }
}
