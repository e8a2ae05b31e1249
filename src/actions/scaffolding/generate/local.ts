import { mkdirSync, readFileSync, readlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { digestOf } from '../../../base/digest.ts';
import { StowageError, type Warn } from '../../../base/errors.ts';
import { readIfPresent, statIfPresent } from '../../../base/files/read.ts';
import { decodeText } from '../../../base/text/decode.ts';
import { INTERPOLATOR_IMAGE } from '../../../clients/base-images/names.ts';
import { toBytes } from '../../../templating/gotemplate/bytes.ts';
import { type InterpolateOptions, interpolate } from '../../../templating/interpolate/interpolate.ts';
import { attempt, native, under } from '../../../templating/interpolate/paths.ts';
import { walk } from '../../../templating/interpolate/walk.ts';
import type { BuiltInSource } from '../../catalog/definitions.ts';
import type { TemplateRun } from '../context.ts';
import { type Rendering, readAssetsRecipe } from './dockerfile.ts';

type Assets = Rendering & Pick<InterpolateOptions, 'source' | 'adviseSkip'>;

export const renderAssets = (assets: Assets, { output, configuration }: TemplateRun, warn: Warn): Promise<void> =>
  interpolate({ ...assets, destination: output, context: configuration, warn });

/** Gives the template's digest. */
export async function renderBuiltIn(
  { builtIn: name, isReleased }: BuiltInSource,
  run: TemplateRun,
  warn: Warn,
): Promise<string> {
  const { builtInAssets } = await import('../../catalog/built-in.ts');
  const { files, skip, digest } = builtInAssets(
    name,
    isReleased ? (await import('../../catalog/released-files.ts')).releasedFiles() : undefined,
  );
  for (const { path, content, mode } of files) {
    mkdirSync(dirname(join(run.scratch, path)), { recursive: true });
    writeFileSync(join(run.scratch, path), content, { mode });
  }
  await renderAssets({ source: run.scratch, skip }, run, warn);
  return digest;
}

/** The assets of a template's folder, if they can be rendered here. A Dockerfile that does more needs an engine. */
export function plainAssets(folder: string): Assets | undefined {
  const found = findAssets(folder);
  return found?.isPlain ? found.assets : undefined;
}

/** The assets that a template's folder gives our interpolator, and whether rendering them is all that it does. */
export function findAssets(folder: string): { readonly assets: Assets; readonly isPlain: boolean } | undefined {
  if (!statIfPresent(folder)?.isDirectory()) {
    throw new StowageError(`there is no template folder ${folder}`, {
      code: 'not-found',
      hint: 'Check source.folder in the library.',
    });
  }
  const [source, file] = [join(folder, 'assets'), join(folder, 'Dockerfile')];
  const dockerfile = readIfPresent(file);
  if (!dockerfile) {
    const hasAssets = statIfPresent(source)?.isDirectory();
    const adviseSkip = (path: string) =>
      `${hasAssets ? '' : `move the template's files into ${source}, and `}create ${file} with three lines: ` +
      `FROM ${INTERPOLATOR_IMAGE}, COPY assets . and ${commandSkipping([], path)}`;
    return { assets: { source: hasAssets ? source : folder, skip: [], adviseSkip }, isPlain: true };
  }
  const recipe = readAssetsRecipe(decodeText(dockerfile, file));
  if (!recipe) return undefined;
  const adviseSkip = (path: string) => `end ${file} with ${commandSkipping(recipe.command, path)}`;
  const isPlain = recipe.isPlain && !statIfPresent(join(folder, '.dockerignore'));
  return { assets: { source, ...recipe.rendering, adviseSkip }, isPlain };
}

const commandSkipping = (command: readonly string[], path: string) =>
  `CMD [${[...command, '-skip-template', path].map((word) => JSON.stringify(word)).join(', ')}]`;

export function digestOfAssets({ source, skip, engine }: Assets): string {
  const root = toBytes(source);
  const entries = walk(root, () => false).map(({ kind, path }) => {
    const file = under(root, path);
    if (kind === 'folder') return [kind, path];
    const content = attempt('read', file, () =>
      kind === 'file' ? readFileSync(native(file)) : readlinkSync(native(file)),
    );
    return [kind, path, digestOf(content)];
  });
  return digestOf(JSON.stringify([entries, skip, ...(engine ? [engine] : [])]));
}
