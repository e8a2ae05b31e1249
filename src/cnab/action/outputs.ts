import type { Problem } from '../../base/errors.ts';
import { type Bundle, definitionOf } from '../bundle/bundle.ts';
import { expectedOutputs } from '../bundle/porter.ts';
import { checkValue } from './check-value.ts';
import type { Exit } from './driver.ts';
import { deliveredForm } from './json-text.ts';

export const MIB = 1024 * 1024;

/** Of one output. */
export const MOST_OUTPUT_BYTES = 16 * MIB;

/** Of all the outputs of one action, which are held in memory together. */
export const MOST_OUTPUTS_BYTES = 64 * MIB;

/** Of the log that is kept of one action. What the user sees while it runs has no limit. */
export const MAX_LOG_BYTES = MIB;

export type Outputs = ReadonlyMap<string, Buffer>;

/**
 * The outputs of an action, and what is wrong with them. An installer that failed owes none, and gets no defaults:
 * they would take the place of what an earlier action wrote.
 */
export async function settleOutputs(bundle: Bundle, action: string, exit: Exit) {
  const outputs = new Map<string, Buffer>();
  const problems: Problem[] = [];
  for (const [name, output] of expectedOutputs(bundle, action)) {
    const refuse = (fault: string) => problems.push({ message: `the installer's output "${name}" ${fault}` });
    const collected = exit.outputs.get(name);
    const fallback = definitionOf(bundle, output).default;
    if (Buffer.isBuffer(collected)) {
      const { fault } = await checkValue(bundle, output, collected.toString());
      // `echo` ends a value with a line break, which its author does not think of as part of it.
      if (fault && (await checkValue(bundle, output, collected.toString().replace(/\r?\n$/, ''))).fault) refuse(fault);
      else outputs.set(name, collected);
    } else if (collected) {
      refuse(collected.refused);
    } else if (exit.status === 0) {
      if (fallback === undefined) refuse(`is missing from ${output.path}, and has no default`);
      else outputs.set(name, Buffer.from(deliveredForm(fallback)));
    }
  }
  return { outputs, problems };
}
