import type { Duplex } from 'node:stream';
import type Dockerode from 'dockerode';
import { StowageError } from '../../base/errors.ts';
import { attachBothWays, createContainer, removeContainer } from '../../clients/docker/container.ts';
import { STANDARD_SOCKET } from '../../clients/docker/endpoint.ts';
import { type Engine, engineMessage, ifMissing } from '../../clients/docker/engine.ts';
import { runToEnd } from '../../clients/docker/run.ts';
import type { Driver, Exit, Recorder, Streams } from '../../cnab/action/driver.ts';
import type { Operation } from '../../cnab/action/operation.ts';
import { RUN_TOOL } from '../../cnab/action/paths.ts';
import { followsPorter, PORTER_HOME } from '../../cnab/bundle/porter.ts';
import { RECEIPT_OUTPUT } from '../../cnab/bundle/well-known.ts';
import { encodeHandover, HANDOVER_FLAG, type Handover } from '../../package/installer/handover.ts';
import { collectOutputs, deliverFiles } from './container-files.ts';
import { takesHandover } from './container-input.ts';
import { takingReceipts } from './receipt.ts';
import { answeringRenewals, type RenewFiles } from './renewal.ts';

/** On an installer's container: the ID of its action's claim, whether or not that is recorded. */
export const CLAIM_LABEL = 'io.stowage.claim';

/** On an installer's container: the name of the installation that it acts on. */
export const INSTALLATION_LABEL = 'io.stowage.installation';

/** What an installer may reach beyond its own container. */
export interface HostAccess {
  /** A socket on the engine's machine, which the installer finds at the standard path. */
  readonly socket?: string;
  readonly hostNetwork?: boolean;
  readonly privileged?: boolean;
  /** The target is behind `socket`, so our own run tool gets no network at all. */
  readonly socketSuffices?: boolean;
}

export const STOP_GRACE_SECONDS = 10;

/** Runs an operation in a container of an image that the engine already has. */
export class ContainerDriver implements Driver {
  readonly #engine: Engine;
  readonly #image: Dockerode.ImageInspectInfo;
  readonly #access: HostAccess;
  readonly #renew: RenewFiles | undefined;

  constructor(engine: Engine, image: Dockerode.ImageInspectInfo, access: HostAccess, renew?: RenewFiles) {
    this.#engine = engine;
    this.#image = image;
    this.#access = access;
    this.#renew = renew;
  }

  async run(operation: Operation, streams: Streams, signal?: AbortSignal, recorder?: Recorder): Promise<Exit> {
    let container: Dockerode.Container | undefined;
    try {
      const waiting = takesHandover(this.#image, operation) ? await this.#createAttached(operation) : undefined;
      container = waiting?.container ?? (await createContainer(this.#engine, this.#describe(operation)));
      if (!waiting) {
        await deliverFiles(container, operation, this.#image.Config.User);
        await recorder?.opened;
      }
      const takesReceipts = Boolean(waiting) && operation.outputs.has(RECEIPT_OUTPUT);
      const receipts = takesReceipts ? takingReceipts(streams) : undefined;
      const output = waiting ? answeringRenewals(receipts?.streams ?? streams, waiting.attached, this.#renew) : streams;
      const handover = { files: operation.files, renews: this.#renew && true, takesReceipts };
      const [status] = await Promise.all([
        runToEnd(container, output, { signal, graceSeconds: STOP_GRACE_SECONDS, attached: waiting?.attached }),
        waiting && handOver(waiting.attached, handover, signal, recorder),
      ]);
      const exit = { status, outputs: receipts?.outputs ?? (await collectOutputs(container, operation)) };
      // What could not be stored stays in the container, where the next command finds it.
      if (recorder && !(await recorder.keep(exit))) container = undefined;
      return exit;
    } catch (cause) {
      if (cause instanceof StowageError) throw cause;
      if (signal?.aborted) throw new StowageError(`${operation.action} was canceled`, { code: 'canceled', cause });
      throw new StowageError(`cannot run ${operation.image.image}: ${engineMessage(cause)}`, { cause });
    } finally {
      if (container) await discard(container, streams);
    }
  }

  /** A container that will wait for its handover, or nothing if its input cannot be reached. */
  async #createAttached(operation: Operation) {
    const container = await createContainer(this.#engine, this.#describeForHandover(operation));
    const attached = await attachBothWays(this.#engine, container);
    if (attached) return { container, attached };
    await removeContainer(container);
    return undefined;
  }

  #describeForHandover(operation: Operation): Dockerode.ContainerCreateOptions {
    const usual = { ...this.#describe(operation), Cmd: [HANDOVER_FLAG], OpenStdin: true, StdinOnce: true };
    if (!this.#access.socketSuffices) return usual;
    // The mode alone would still have the engine set up a sandbox.
    return { ...usual, NetworkDisabled: true, HostConfig: { ...usual.HostConfig, NetworkMode: 'none' } };
  }

  #describe({ environment, claimId, installation, bundle }: Operation): Dockerode.ContainerCreateOptions {
    const { socket, hostNetwork, privileged } = this.#access;
    const { User: user, Env: variables } = this.#image.Config;
    // As root, a tool would look in another home than the one that has its credentials.
    const keepsHome = socket && user && followsPorter(bundle) && !variables?.some((each) => each.startsWith('HOME='));
    const home: [string, string][] = keepsHome ? [['HOME', PORTER_HOME]] : [];
    return {
      Image: this.#image.Id,
      Entrypoint: [RUN_TOOL],
      Labels: { [CLAIM_LABEL]: claimId, [INSTALLATION_LABEL]: installation },
      Env: [...new Map([...home, ...environment])].map(([name, value]) => `${name}=${value}`),
      // Only root is sure to be allowed to open the socket.
      User: socket ? '0:0' : undefined,
      HostConfig: {
        Mounts: socket ? [{ Type: 'bind', Source: socket, Target: STANDARD_SOCKET }] : [],
        NetworkMode: hostNetwork ? 'host' : undefined,
        Privileged: privileged,
        // Under userns-remap an engine allows none of these three to a remapped container. Elsewhere this changes nothing.
        UsernsMode: socket || hostNetwork || privileged ? 'host' : undefined,
        // The output goes to the user alone, not to wherever the engine ships its logs.
        LogConfig: { Type: 'none', Config: {} },
      },
    };
  }
}

/** A run tool that waits for its handover does nothing, so it can start while the records are written. */
async function handOver(input: Duplex, handover: Handover, signal?: AbortSignal, recorder?: Recorder): Promise<void> {
  await recorder?.opened;
  // It may not hear a stop while it starts, but it ends with its input.
  if (signal?.aborted) input.end();
  else input.write(encodeHandover(handover));
}

const discard = (container: Dockerode.Container, { stderr }: Streams) =>
  removeContainer(container)
    .catch(ifMissing)
    .catch((error: unknown) => {
      stderr(Buffer.from(`Warning: cannot remove the installer's container: ${engineMessage(error)}\n`));
    });
