import { createInterface } from 'node:readline';

/**
 * Waits for the end of a pull, a load, a build or a push, and gives the ID that was built or the digest that was pushed.
 * The engine reports their failures inside a stream that began with 200. `onText` gets what it says on the way.
 */
export async function awaitProgress(stream: NodeJS.ReadableStream, onText?: (text: string) => void) {
  let id: string | undefined;
  for await (const line of createInterface({ input: stream })) {
    const { stream: text, status, aux, error, errorDetail } = line.startsWith('{') ? JSON.parse(line) : {};
    if (error || errorDetail) throw new Error(errorDetail?.message ?? error);
    if (text?.trim()) onText?.(text.trimEnd());
    id = aux?.ID ?? /: digest: (\S+) size/.exec(status ?? '')?.[1] ?? id;
  }
  return id;
}
