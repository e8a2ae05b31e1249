import { mkdirSync, readFileSync, readlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { digestOf } from '../../../base/digest.ts';
import { StowageError, type Warn } from '../../../base/errors.ts';
import { readIfPresent, statIfPresent } from '../../../base/files/read.ts';
import { decodeText } from '../../../base/text/decode.ts';
import { toBytes } from '../../../templating/gotemplate/bytes.ts';
import { interpolate } from '../../../templating/interpolate/interpolate.ts';
import { attempt, native, under } from '../../../templating/interpolate/paths.ts';
import { walk } from '../../../templating/interpolate/walk.ts';
import type { BuiltInSource } from '../../catalog/definitions.ts';
import type { TemplateRun } from '../context.ts';

interface Assets {
  readonly source: string;
  readonly skip: readonly string[];
}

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

const PLAIN_DOCKERFILE =
  /^FROM \S*interpolator\S*\nCOPY (?:\.\/)?assets\/? (?:\.|\/assets)\/?(?:\nCMD \[ ?"-skip-template", ?"([^"\\]+)" ?\])?$/i;

/** The assets of a template's folder, if they can be rendered here. A Dockerfile that does more needs an engine. */
export function plainAssets(folder: string): Assets | undefined {
  if (!statIfPresent(folder)?.isDirectory()) {
    throw new StowageError(`there is no template folder ${folder}`, {
      code: 'not-found',
      hint: 'Check source.folder in the library.',
    });
  }
  const [source, file] = [join(folder, 'assets'), join(folder, 'Dockerfile')];
  const dockerfile = readIfPresent(file);
  if (!dockerfile) return { source: statIfPresent(source)?.isDirectory() ? source : folder, skip: [] };
  const lines = decodeText(dockerfile, file)
    .split('\n')
    .map((line) => line.trim().replace(/\s+/g, ' '));
  const plain = PLAIN_DOCKERFILE.exec(lines.filter((line) => !/^(#|ARG |LABEL |$)/i.test(line)).join('\n'));
  if (!plain || statIfPresent(join(folder, '.dockerignore'))) return undefined;
  return {
    source,
    skip:
      plain[1]
        ?.split(',')
        .map((glob) => glob.trim())
        .filter(Boolean) ?? [],
  };
}

export function digestOfAssets({ source, skip }: Assets): string {
  const root = toBytes(source);
  const entries = walk(root, () => false).map(({ kind, path }) => {
    const file = under(root, path);
    if (kind === 'folder') return [kind, path];
    const content = attempt('read', file, () =>
      kind === 'file' ? readFileSync(native(file)) : readlinkSync(native(file)),
    );
    return [kind, path, digestOf(content)];
  });
  return digestOf(JSON.stringify([entries, skip]));
}
