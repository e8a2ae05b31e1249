import { type Place, type Problem, StowageError } from '../../base/errors.ts';
import { fromBytes, toBytes } from '../gotemplate/bytes.ts';
import { readContent } from './content.ts';
import { openEngine, type Template } from './engines.ts';
import type { InterpolateOptions } from './interpolate.ts';
import { nameTemplate } from './names.ts';
import { nameOf, under } from './paths.ts';
import { adviseFlag, matchGlobs } from './skip.ts';
import { goReads } from './uses/go.ts';
import { handlebarsReads } from './uses/handlebars.ts';
import type { Read } from './uses/reach.ts';
import { walk } from './walk.ts';

export type ParameterUse = Pick<Read, 'name' | 'isOwn'> & { readonly place: Place };

interface Survey {
  readonly uses: ParameterUse[];
  /** Of the templates that cannot be parsed. */
  readonly faults: Problem[];
}

/** Finds the parameters that a folder's names and contents use, whichever way their conditions go. */
export async function survey(options: Omit<InterpolateOptions, 'destination' | 'context'>): Promise<Survey> {
  const { source, skip = false, engine = 'go', adviseSkip = adviseFlag } = options;
  const found: Survey = { uses: [], faults: [] };
  if (skip === true) return found;
  const [root, isSkipped] = [toBytes(source), await matchGlobs(skip || [])];
  const render = await openEngine(engine, {}, { adviseSkip });

  const read = (template: Template) => {
    const { file, name, text } = template;
    try {
      const reads = engine === 'go' ? goReads(name, text) : handlebarsReads(fromBytes(text));
      found.uses.push(...reads.map(({ line, column, ...use }) => ({ ...use, place: { file, line, column } })));
    } catch (error) {
      // The engine meets the same mistake, and explains it.
      render(template);
      throw error;
    }
  };
  const attempt = (step: () => void) => {
    try {
      step();
    } catch (error) {
      if (!(error instanceof StowageError)) throw error;
      found.faults.push(...error.problems);
    }
  };
  for (const { kind, path } of walk(root, () => false)) {
    if (nameOf(path).includes('{{')) attempt(() => read(nameTemplate(root, path)));
    if (kind !== 'file' || isSkipped(path)) continue;
    attempt(() => {
      const { template: text } = readContent(under(root, path), adviseSkip(fromBytes(path)));
      if (text !== undefined) read({ file: fromBytes(under(root, path)), name: path, text });
    });
  }
  return found;
}
