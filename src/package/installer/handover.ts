import type { Readable } from 'node:stream';
import * as v from 'valibot';
import { StowageError } from '../../base/errors.ts';

/** The argument that tells the run tool to read a handover from its standard input. */
export const HANDOVER_FLAG = '--stdin';

/** Starts an argument that names the orchestrator whose code the run tool is to load while it waits for a handover. */
export const PRELOAD_FLAG = '--preload=';

/** The byte on standard error with which the run tool asks for another handover. One byte cannot arrive in halves. */
export const RENEWAL_REQUEST = 0x05;

/** The byte on standard output that starts a line with a receipt. */
export const RECEIPT_MARK = 0x1f;

/** An operation's files, sent to the run tool through a pipe so that no credential is written to a disk. */
export interface Handover {
  readonly files: ReadonlyMap<string, Buffer>;
  /** Outside a container, also what the image and the engine would give. */
  readonly local?: { readonly layer: Buffer; readonly environment: ReadonlyMap<string, string> };
  /** Whether the client answers a `RENEWAL_REQUEST`, with the files that hold a renewed credential. */
  readonly renews?: boolean;
  /** Whether the client takes receipts out of standard output. */
  readonly takesReceipts?: boolean;
  /** In an answer to that request, why the credential could not be renewed. */
  readonly refusal?: string;
}

/** No text starts like this, so the run tool can refuse other input at once instead of waiting for its end. */
const OPENING = '\0\0\0\0';

const size = v.pipe(v.number(), v.safeInteger(), v.minValue(0));
const headerSchema = v.object({
  files: v.array(v.tuple([v.string(), size])),
  local: v.optional(v.object({ layer: size, environment: v.array(v.tuple([v.string(), v.string()])) })),
  renews: v.optional(v.boolean()),
  takesReceipts: v.optional(v.boolean()),
  refusal: v.optional(v.string()),
});

type Header = v.InferOutput<typeof headerSchema>;

/** A line of JSON with the sizes, then the bytes. The pipe stays open: its end means that the client has died. */
export function encodeHandover({ files, local, ...rest }: Handover): Buffer {
  const header: Header = {
    ...rest,
    files: [...files].map(([path, content]) => [path, content.length]),
    local: local && { layer: local.layer.length, environment: [...local.environment] },
  };
  return Buffer.concat([
    Buffer.from(`${OPENING}${JSON.stringify(header)}\n`),
    ...files.values(),
    ...(local ? [local.layer] : []),
  ]);
}

/** Gives nothing if the input ends early. */
export async function receiveHandover(input: Readable): Promise<Handover | undefined> {
  const chunks: Buffer[] = [];
  let received = 0;
  let head: ReturnType<typeof readHeader> | undefined;
  for await (const chunk of input.iterator({ destroyOnReturn: false })) {
    chunks.push(chunk);
    received += chunk.length;
    if (received >= OPENING.length && String(Buffer.concat(chunks, OPENING.length)) !== OPENING) throw foreignInput();
    if (!head && chunk.includes('\n')) head = readHeader(Buffer.concat(chunks));
    if (head && received >= head.end) return divide(head.header, Buffer.concat(chunks).subarray(head.start));
  }
  return undefined;
}

function readHeader(bytes: Buffer) {
  const start = bytes.indexOf('\n') + 1;
  const parsed = v.safeParse(
    v.pipe(v.string(), v.parseJson(), headerSchema),
    bytes.toString('utf8', OPENING.length, start),
  );
  if (!parsed.success) throw foreignInput();
  const header = parsed.output;
  return { header, start, end: header.files.reduce((sum, [, size]) => sum + size, start + (header.local?.layer ?? 0)) };
}

function divide({ files, local, ...rest }: Header, bytes: Buffer): Handover {
  let offset = 0;
  const take = (length: number) => {
    offset += length;
    return bytes.subarray(offset - length, offset);
  };
  return {
    ...rest,
    files: new Map(files.map(([path, length]) => [path, take(length)])),
    local: local && { layer: take(local.layer), environment: new Map(local.environment) },
  };
}

const foreignInput = () =>
  new StowageError(`${HANDOVER_FLAG} is for docker-app, and this input is not what it sends`, {
    hint: 'Use docker-app and cnab-run from the same release.',
  });
