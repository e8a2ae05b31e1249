import { parse } from 'node:path';
import type { Driver, Exit, Ledger, Streams } from '../cnab/driver.ts';
import type { Operation } from '../cnab/operation.ts';
import { StowageError } from '../errors.ts';
import { VARIABLES } from '../packager/contract.ts';
import type { Packed } from '../packager/extract.ts';
import { encodeHandover, HANDOVER_FLAG } from '../packager/handover.ts';
import type { CommandLine } from './local-tool.ts';

const STOP_GRACE_MS = 10_000;

/** What ssh and TLS need. Nothing else of the user's environment may steer an action. */
const INHERITED = [
  ...['PATH', 'HOME', 'USER', 'LOGNAME', 'TMPDIR', 'SYSTEMROOT', 'USERPROFILE'],
  ...['SSH_AUTH_SOCK', 'SSH_ASKPASS', 'DISPLAY', 'NODE_EXTRA_CA_CERTS'],
];

/** Runs an operation on a package with our own run tool, which declares no outputs, as a child process. */
export class LocalDriver implements Driver {
  readonly #tool: CommandLine;
  readonly #packed: Packed;

  constructor(tool: CommandLine, packed: Packed) {
    this.#tool = tool;
    this.#packed = packed;
  }

  async run(
    { action, environment, files }: Operation,
    streams: Streams,
    signal?: AbortSignal,
    ledger?: Ledger,
  ): Promise<Exit> {
    const [{ execa }] = await Promise.all([import('execa'), ledger?.opened]);
    if (signal?.aborted) throw new StowageError(`${action} was canceled`);
    const [program, ...operands] = this.#tool;
    const child = execa(program, [...operands, HANDOVER_FLAG], {
      cwd: parse(program).root,
      env: Object.fromEntries(INHERITED.map((name) => [name, process.env[name]])),
      extendEnv: false,
      buffer: false,
      reject: false,
      // Its handlers would end this process on a signal, before the result is recorded. The pipe ends the child.
      cleanup: false,
      cancelSignal: signal,
      forceKillAfterDelay: STOP_GRACE_MS,
    });
    child.stdout.on('data', streams.stdout);
    child.stderr.on('data', streams.stderr);
    const { layer, renderers } = this.#packed;
    const ofImage = [VARIABLES.renderers, renderers.join(',')] as const;
    child.stdin.write(encodeHandover({ files, local: { layer, environment: new Map([ofImage, ...environment]) } }));

    const { exitCode, signal: ending, code } = await child;
    if (exitCode !== undefined) return { status: exitCode, outputs: new Map() };
    if (signal?.aborted) throw new StowageError(`${action} was canceled`);
    throw new StowageError(ending ? `the installer was ended by ${ending}` : `cannot run ${program}: ${code}`);
  }
}
