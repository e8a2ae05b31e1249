import { join, parse } from 'node:path';
import { fileURLToPath } from 'node:url';
import { findCompanion, isStandalone } from '../../base/companions.ts';
import { StowageError } from '../../base/errors.ts';
import { TRUST_VARIABLES } from '../../clients/net/trust.ts';
import type { Driver, Exit, Recorder, Streams } from '../../cnab/action/driver.ts';
import type { Operation } from '../../cnab/action/operation.ts';
import { VARIABLES } from '../../package/installer/contract.ts';
import type { Packed } from '../../package/installer/extract.ts';
import { encodeHandover, HANDOVER_FLAG } from '../../package/installer/handover.ts';
import { takingReceipts } from './receipt.ts';
import { answeringRenewals, type RenewFiles } from './renewal.ts';

export type CommandLine = readonly [program: string, ...operands: string[]];

export function findRunTool(): CommandLine {
  const tool = findCompanion('cnab-run');
  if (!tool) return [process.execPath, fileURLToPath(new URL('../../../invocation/main.ts', import.meta.url))];
  if (tool.executable) return [tool.executable];
  if (tool.script && !isStandalone()) return [process.execPath, '--no-warnings', tool.script];
  const suffix = isStandalone() ? (process.platform === 'win32' ? '.exe' : '') : '.cjs';
  throw new StowageError(`the local driver needs ${join(tool.folder, `cnab-run${suffix}`)}, which is missing`, {
    hint: 'Copy cnab-run from the same release as docker-app into that folder.',
  });
}

const STOP_GRACE_MS = 10_000;

/** What ssh and TLS need. Nothing else of the user's environment may steer an action. */
const INHERITED = [
  ...['PATH', 'HOME', 'USER', 'LOGNAME', 'TMPDIR', 'SYSTEMROOT', 'USERPROFILE'],
  ...['SSH_AUTH_SOCK', 'SSH_ASKPASS', 'DISPLAY', ...TRUST_VARIABLES],
];

/** Runs an operation on a package with our own run tool, as a child process. Its only output is the receipt. */
export class LocalDriver implements Driver {
  readonly #tool: CommandLine;
  readonly #packed: Packed;
  readonly #env: NodeJS.ProcessEnv;
  readonly #renew: RenewFiles | undefined;

  constructor(tool: CommandLine, packed: Packed, env: NodeJS.ProcessEnv, renew?: RenewFiles) {
    this.#tool = tool;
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
    const [{ execa }] = await Promise.all([import('execa'), recorder?.opened]);
    if (signal?.aborted) throw new StowageError(`${action} was canceled`, { code: 'canceled' });
    const [program, ...operands] = this.#tool;
    const child = execa(program, [...operands, HANDOVER_FLAG], {
      cwd: parse(program).root,
      env: Object.fromEntries(INHERITED.map((name) => [name, this.#env[name]])),
      extendEnv: false,
      buffer: false,
      reject: false,
      // Its handlers would end this process on a signal, before the result is recorded. The pipe ends the child.
      cleanup: false,
      cancelSignal: signal,
      forceKillAfterDelay: STOP_GRACE_MS,
    });
    const receipts = takingReceipts(streams);
    const output = answeringRenewals(expected.size > 0 ? receipts.streams : streams, child.stdin, this.#renew);
    child.stdout.on('data', output.stdout);
    child.stderr.on('data', output.stderr);
    const { layer, renderers } = this.#packed;
    const ofImage = [VARIABLES.renderers, renderers.join(',')] as const;
    const local = { layer, environment: new Map([ofImage, ...environment]) };
    child.stdin.write(encodeHandover({ files, local, renews: this.#renew && true, takesReceipts: expected.size > 0 }));

    const { exitCode, signal: ending, code } = await child;
    if (exitCode !== undefined) return { status: exitCode, outputs: receipts.outputs };
    if (signal?.aborted) throw new StowageError(`${action} was canceled`, { code: 'canceled' });
    throw new StowageError(ending ? `the installer was ended by ${ending}` : `cannot run ${program}: ${code}`);
  }
}
