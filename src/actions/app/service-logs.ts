import { PassThrough } from 'node:stream';
import * as v from 'valibot';
import { StowageError } from '../../base/errors.ts';
import { execute } from '../../cnab/action/execute.ts';
import { tryParseJson } from '../../cnab/action/json-text.ts';
import { isModifying } from '../../cnab/bundle/bundle.ts';
import { declaredName, PARAMETER_NAMES } from '../../cnab/bundle/well-known.ts';
import { LOG } from '../../package/installer/built-ins.ts';
import { type LogLine, logLineSchema, parseSince, parseTail } from '../../package/installer/operating.ts';
import type { Host } from '../host.ts';
import type { CredentialOptions } from '../inputs/credentials.ts';
import { prepare } from '../installer/prepare.ts';
import { draftOperating, serviceList } from '../operate/action.ts';
import { pastSecrets } from '../operate/past-secrets.ts';
import { requireInstallation } from '../records/state.ts';
import { settleInterrupted } from '../recovery/recover.ts';

export type { LogLine };

/** Less than it takes an installer to start a container. */
const REFRESH_MS = 250;

export interface ServiceLogsOptions extends CredentialOptions {
  /** Go on with new lines, from containers that start later too. */
  readonly follow?: boolean;
  /** A time, or a duration before now such as `10m`. */
  readonly since?: string | Date;
  /** Start with only this many lines of each replica. */
  readonly tail?: number | string;
  readonly signal?: AbortSignal;
}

/** What the services have printed, with secrets masked. It takes no lock and leaves no claim. */
export async function* serviceLogs(
  host: Host,
  installation: string,
  services: readonly string[],
  options: ServiceLogsOptions,
): AsyncGenerator<LogLine> {
  const { operation, execution } = await prepareLogs(host, installation, services, options);
  const isJson = declaredName(operation.bundle.parameters, PARAMETER_NAMES.logFormat) !== undefined;
  const secrets = pastSecrets(host, installation);
  await secrets.refresh();

  const output = new PassThrough();
  const keep = (chunk: Buffer) => void (output.writable && output.write(chunk));
  const leaving = new AbortController();
  const signal = AbortSignal.any([leaving.signal, ...(execution.signal ? [execution.signal] : [])]);
  // A mask could fall on the JSON's own words, so there it is put on each line's text below.
  const streams = { stdout: keep, stderr: execution.streams.stderr };
  const running = execute(operation, { ...execution, signal, streams, document: isJson ? keep : undefined });
  void running.finally(() => output.end()).catch(() => {});
  let refreshedAt = Date.now();
  try {
    for await (const text of linesOf(output.setEncoding('utf8'))) {
      // An upgrade stores its claim before any container has its values.
      if (options.follow && Date.now() - refreshedAt > REFRESH_MS) {
        await secrets.refresh().catch(() => {});
        refreshedAt = Date.now();
      }
      const parsed = isJson ? v.safeParse(logLineSchema, tryParseJson(text)) : undefined;
      if (parsed && !parsed.success) continue;
      const line = parsed?.output ?? { text };
      yield { ...line, text: secrets.mask(execution.redactor?.text(line.text) ?? line.text) };
    }
  } finally {
    // The installer's container is gone once it has ended.
    if (!output.writableEnded) leaving.abort();
    await running;
  }
  const { error } = await running;
  if (error && !signal.aborted) throw error;
}

/** Node's own reader also ends a line at characters that JSON leaves as they are, such as U+2028. */
async function* linesOf(chunks: AsyncIterable<string>): AsyncGenerator<string> {
  let unfinished = '';
  for await (const chunk of chunks) {
    const lines = chunk.split('\n');
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() ?? '';
    yield* lines;
  }
  if (unfinished) yield unfinished;
}

async function prepareLogs(host: Host, installation: string, services: readonly string[], options: ServiceLogsOptions) {
  const { follow = false, since, tail } = options;
  const start = since instanceof Date ? since.toJSON() : since;
  const values = {
    services: serviceList(services),
    follow: { value: follow, flag: follow && '--follow' },
    since: {
      value: start === undefined ? '' : parseSince(`${start}`, '--since').toISOString(),
      flag: since !== undefined && '--since',
    },
    tail: { value: `${parseTail(`${tail ?? 'all'}`, '--tail') ?? 'all'}`, flag: tail !== undefined && '--tail' },
    logFormat: { value: 'json' },
  };
  await settleInterrupted(host, installation);
  const state = await requireInstallation(host, installation);
  const request = { action: LOG, ability: 'show the logs of its services', values };
  const pending = await draftOperating(host, state, request, options);
  const { bundle } = pending.claim;
  if (!isModifying(bundle, LOG)) return prepare(host, pending);
  throw new StowageError(`the action "${LOG}" of bundle "${bundle.name}" modifies the installation`, {
    hint: 'Run it with "docker-app invoke", which records it.',
  });
}
