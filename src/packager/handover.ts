import { deserialize, serialize } from 'node:v8';

/** The argument that tells the run tool to read a handover from its standard input. */
export const HANDOVER_FLAG = '--stdin';

/** What the run tool would find in its container. Passed through a pipe, none of it touches a disk. */
export interface Handover {
  readonly layer: Buffer;
  readonly environment: ReadonlyMap<string, string>;
  readonly files: ReadonlyMap<string, Buffer>;
}

const HEADER_BYTES = 4;

/** The length comes first because the pipe stays open: its end means that the parent has died. */
export function encodeHandover(handover: Handover): Buffer {
  const body = serialize(handover);
  const header = Buffer.alloc(HEADER_BYTES);
  header.writeUInt32BE(body.length);
  return Buffer.concat([header, body]);
}

export function receiveHandover(input: NodeJS.ReadableStream): Promise<Handover> {
  const chunks: Buffer[] = [];
  let received = 0;
  return new Promise<Buffer>((resolve) => {
    input.on('data', (chunk: Buffer) => {
      chunks.push(chunk);
      received += chunk.length;
      if (received < HEADER_BYTES || received < HEADER_BYTES + Buffer.concat(chunks, HEADER_BYTES).readUInt32BE())
        return;
      resolve(Buffer.concat(chunks).subarray(HEADER_BYTES));
    });
  }).then(deserialize);
}
