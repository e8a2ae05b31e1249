import { writeFileAtomic } from '../base/files/atomic.ts';
import { print } from './command.ts';

/** Writes a command's result where its `-o` says: `-` is standard output. */
export async function writeOutput(path: string, text: string): Promise<void> {
  if (path === '-') print(text);
  else await writeFileAtomic(path, text);
}
