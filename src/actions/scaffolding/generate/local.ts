import { mkdirSync, readFileSync, readlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { digestOf } from '../../../base/digest.ts';
import { StowageError, type Warn } from '../../../base/errors.ts';
import { readIfPresent } from '../../../base/files/optional.ts';
import { statIfPresent } from '../../../base/files/stat.ts';
import { decodeText } from '../../../base/text/decode.ts';
import { toBytes } from '../../../templating/gotemplate/bytes.ts';
import { interpolate } from '../../../templating/interpolate/interpolate.ts';
import { attempt, native, under } from '../../../templating/interpolate/paths.ts';
import { walk } from '../../../templating/interpolate/walk.ts';
import type { Job } from './job.ts';

interface Assets {
  readonly source: string;
  readonly skip: readonly string[];
}

export const renderAssets = (assets: Assets, { output, context }: Job, warn: Warn): Promise<void> =>
  interpolate({ ...assets, destination: output, context, warn });

/** Gives the template's digest. */
export async function renderBuiltIn(name: string, job: Job, warn: Warn): Promise<string> {
  const { builtInAssets } = await import('../../catalog/built-in.ts');
  const { files, skip, digest } = builtInAssets(name);
  for (const { path, content, mode } of files) {
    mkdirSync(dirname(join(job.scratch, path)), { recursive: true });
    writeFileSync(join(job.scratch, path), content, { mode });
  }
  await renderAssets({ source: job.scratch, skip }, job, warn);
  return digest;
}

const PLAIN_DOCKERFILE =
  /^FROM \S*interpolator\S*\nCOPY (?:\.\/)?assets\/? (?:\.|\/assets)\/?(?:\nCMD \[ ?"-skip-template", ?"([^"\\]+)" ?\])?$/i;

/** What an author's folder would give the interpolator, unless it takes an engine to find that out. */
export function plainAssets(folder: string): Assets | undefined {
  if (!statIfPresent(folder)?.isDirectory()) {
    throw new StowageError(`there is no template folder ${folder}`, { hint: 'Check source.folder in the library.' });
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
