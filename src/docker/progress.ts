import { createInterface } from 'node:readline';

/** Waits for the end of a pull or a load. The engine reports their failures inside a stream that began with 200. */
export async function awaitProgress(stream: NodeJS.ReadableStream): Promise<void> {
  for await (const line of createInterface({ input: stream })) {
    const { error, errorDetail } = line.startsWith('{') ? JSON.parse(line) : {};
    if (error || errorDetail) throw new Error(errorDetail?.message ?? error);
  }
}
