import { readIfPresent } from '../src/files/optional.ts';
import { type Handover, receiveHandover } from '../src/packager/handover.ts';

let handover: Handover | undefined;

/** Takes the package, the environment and the files from the local driver, and ends this process when that one ends. */
export async function takeHandover(): Promise<void> {
  process.stdin.once('close', () => process.exit(1));
  handover = await receiveHandover(process.stdin);
  process.stdin.unref?.();
  Object.assign(process.env, Object.fromEntries(handover.environment));
}

export const handedLayer = (): Buffer | undefined => handover?.layer;

/** A file of the operation. An empty one counts as missing: some clients create one for a credential not given. */
export function readInput(path: string): Buffer | undefined {
  const content = handover ? handover.files.get(path) : readIfPresent(path);
  return content?.length ? content : undefined;
}
