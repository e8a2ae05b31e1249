import { readlinkSync, statSync } from 'node:fs';
import type { Warn } from '../../base/errors.ts';
import { fromBytes } from '../gotemplate/bytes.ts';
import { readContent } from './content.ts';
import type { TemplateContext } from './context.ts';
import { type EngineName, openEngine, type Render, type Reporting } from './engines.ts';
import type { Placed } from './names.ts';
import { attempt, nameOf, native, under } from './paths.ts';
import { type FilePlan, plan } from './plan.ts';
import { type AdviseSkip, adviseFlag, matchGlobs } from './skip.ts';
import { Stage } from './stage.ts';

export interface InterpolateOptions {
  readonly source: string;
  readonly destination: string;
  readonly context: TemplateContext;
  /** `true` copies everything as it is. Globs name the files whose content is copied as it is. */
  readonly skip?: boolean | readonly string[];
  /** Whether a missing parameter is an error rather than a warning. */
  readonly strict?: boolean;
  readonly engine?: EngineName;
  readonly warn?: Warn;
  readonly adviseSkip?: AdviseSkip;
}

/** Renders a file or folder. Either all of it is written, or nothing. */
export async function interpolate(options: InterpolateOptions): Promise<void> {
  const { source, destination, context, skip = false, strict, engine = 'go', warn, adviseSkip = adviseFlag } = options;
  const reporting = { strict, warn, adviseSkip };
  const render = skip === true ? undefined : await openEngine(engine, context, reporting);
  const isSkipped = await matchGlobs(typeof skip === 'boolean' ? [] : skip);
  const work = plan(source, destination, render);
  const stage = new Stage(work.to);
  try {
    for (const entry of work.entries) {
      stageEntry(stage, work, entry, isSkipped(entry.path) ? undefined : render, reporting);
    }
    const renamed = work.entries.filter(
      ({ path, target }) => work.inPlace && nameOf(path).includes('{{') && path !== target,
    );
    stage.publish([...(work.inPlace ? work.leftOut : []), ...renamed.map(({ path }) => path).reverse()]);
  } catch (error) {
    stage.discard();
    throw error;
  }
}

function stageEntry(
  stage: Stage,
  { from, inPlace }: FilePlan,
  entry: Placed,
  render: Render | undefined,
  { warn, adviseSkip }: Reporting,
): void {
  const { kind, path, target } = entry;
  const source = under(from, path);
  const content = kind === 'file' && render ? readContent(source, adviseSkip(fromBytes(path))) : undefined;
  if (render && content?.template !== undefined) {
    stage.addFile(target, render({ file: fromBytes(source), name: path, text: content.template }), content.mode);
    return;
  }
  if (content?.isWideTemplate) {
    const hint = `Save it as UTF-8 to render it, or ${adviseSkip(fromBytes(path))}.`;
    warn?.({ message: 'UTF-16 text is copied, not rendered', place: { file: fromBytes(source) }, hint });
  }
  if (inPlace && path === target) return;
  if (kind === 'file') stage.addCopy(target, source);
  else if (kind === 'link')
    stage.addLink(
      target,
      attempt('read', source, () => readlinkSync(native(source), 'buffer')),
    );
  else stage.addFolder(target, attempt('read', source, () => statSync(native(source))).mode);
}
