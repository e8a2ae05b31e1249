import { StowageError } from '../../base/errors.ts';
import { TRUST_VARIABLES } from '../../clients/net/trust.ts';
import type { Driver, Exit, Recorder, Streams } from '../../cnab/action/driver.ts';
import type { Operation } from '../../cnab/action/operation.ts';
import { VARIABLES } from '../../package/installer/contract.ts';
import type { Packed } from '../../package/installer/extract.ts';
import { encodeHandover } from '../../package/installer/handover.ts';
import { takingReceipts } from './receipt.ts';
import { answeringRenewals, type RenewFiles } from './renewal.ts';
import type { RunTool } from './run-tool.ts';

const STOP_GRACE_MS = 10_000;

/** Runs an operation on a package with our own run tool, as a child process. Its only output is the receipt. */
export class LocalDriver implements Driver {
  readonly #start: () => RunTool;
  readonly #packed: Packed;
  readonly #env: NodeJS.ProcessEnv;
  readonly #renew: RenewFiles | undefined;

  constructor(start: () => RunTool, packed: Packed, env: NodeJS.ProcessEnv, renew?: RenewFiles) {
    this.#start = start;
    this.#packed = packed;
    this.#env = env;
    this.#renew = renew;
  }

  async run(
    { action, environment, files, outputs: expected }: Operation,
    streams: Streams,
    signal?: AbortSignal,
    recorder?: Recorder,
  ): Promise<Exit> {
    await recorder?.opened;
    if (signal?.aborted) throw new StowageError(`${action} was canceled`, { code: 'canceled' });
    const { child, ending } = this.#start();
    // A process that could not start may have no streams.
    if (child.pid === undefined) await ending;
    const receipts = takingReceipts(streams);
    const output = answeringRenewals(expected.size > 0 ? receipts.streams : streams, child.stdin, this.#renew);
    child.stdout.on('data', output.stdout);
    child.stderr.on('data', output.stderr);
    const { layer, renderers } = this.#packed;
    const ofImage = [VARIABLES.renderers, renderers.join(',')] as const;
    const local = { layer, environment: new Map([ofImage, ...trustOf(this.#env), ...environment]) };
    child.stdin.write(encodeHandover({ files, local, renews: this.#renew && true, takesReceipts: expected.size > 0 }));

    const stop = () => {
      child.kill();
      setTimeout(() => child.kill('SIGKILL'), STOP_GRACE_MS).unref();
    };
    signal?.addEventListener('abort', stop);
    const ended = await ending.finally(() => signal?.removeEventListener('abort', stop));
    if (typeof ended === 'number') return { status: ended, outputs: receipts.outputs };
    if (signal?.aborted) throw new StowageError(`${action} was canceled`, { code: 'canceled' });
    throw new StowageError(`the installer was ended by ${ended}`);
  }
}

/** Node would parse all the certificates that these name, needed or not, if the process started with them. */
const trustOf = (env: NodeJS.ProcessEnv) =>
  TRUST_VARIABLES.flatMap((name) => (env[name] === undefined ? [] : [[name, env[name]] as const]));
