import { cp, mkdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { StowageError, type Warn } from '../../base/errors.ts';
import { namesIn, readIfPresent, realPath, statIfPresent } from '../../base/files/read.ts';
import { fileInMemory, replaceEntry, writeFolderAtomic } from '../../base/files/tree.ts';
import { decodeText } from '../../base/text/decode.ts';
import { SIGNATURE } from '../../compose/translate/helm/templates.ts';
import type { AppPackage } from '../package.ts';
import { warnOfSensitiveDefaults, withSensitiveMasked } from '../sensitive.ts';
import { buildChart } from './chart.ts';
import { chartFile, valuesFile } from './documents.ts';
import type { ChartOptions } from './translation.ts';

/** Writes `<name>.chart` in `parent`, whole or not at all, and gives its path. What the user added to it stays. */
export async function writeChart(app: AppPackage, parent: string, options: ChartOptions): Promise<string> {
  const { name } = app.metadata;
  if (!/^\w[\w.-]*$/.test(name)) {
    const hint = 'Use letters, digits, "_", "." and "-" in the name in the metadata.';
    throw new StowageError(`${JSON.stringify(name)} cannot be the name of a chart`, { code: 'invalid-value', hint });
  }
  const folder = join(parent, `${name}.chart`);
  const existing = statIfPresent(folder);
  if (existing && !existing.isDirectory()) {
    throw new StowageError(`${folder} is not a folder`, { hint: 'Move it out of the way.' });
  }
  const current = (path: string) => {
    const file = join(folder, path);
    return { file, text: decodeText(readIfPresent(file) ?? Buffer.alloc(0), file) };
  };

  warnOfSensitiveDefaults(app, options.warn);
  checkSensitive(app, options);
  const chart = await withSensitiveMasked(app, options, (masked) => buildChart(app, masked));
  const files = new Map([
    ['Chart.yaml', chartFile(current('Chart.yaml'), app.metadata, options.warn)],
    ['values.yaml', valuesFile(current('values.yaml'), chart, options.warn)],
    ...[...chart.templates].map(([file, text]) => [`templates/${file}`, text] as const),
  ]);
  if (existing) await rewrite(folder, files, options.warn);
  else
    await writeFolderAtomic(
      folder,
      [...files].map(([path, text]) => fileInMemory(path, text)),
    );
  return folder;
}

/** A chart gets committed and shared, so only `--render`, which asks for just that, may put a secret in it. */
function checkSensitive({ sensitive }: AppPackage, { overrides, render, warn }: ChartOptions): void {
  for (const name of [...sensitive].filter((name) => overrides?.has(name))) {
    if (render) warn({ message: `the chart holds the value of the sensitive parameter "${name}"` });
    else {
      throw new StowageError(`the value of the sensitive parameter "${name}" would be written into the chart`, {
        hint: 'Give it to Helm when you install, or use --render to build it in.',
      });
    }
  }
}

/** Docker App wrote this template with no mark on it. */
const ORIGINAL_STACK = /^kind: Stack\napiVersion: compose\.docker\.com\/v1beta[12]\n/;

async function rewrite(folder: string, wanted: ReadonlyMap<string, string>, warn: Warn): Promise<void> {
  const files = new Map(wanted);
  const stale: string[] = [];
  const templates = join(folder, 'templates');
  for (const name of statIfPresent(templates) ? namesIn(templates) : []) {
    const [path, file] = [`templates/${name}`, join(templates, name)];
    const text = statIfPresent(file)?.isFile() ? String(readIfPresent(file)).replaceAll('\r\n', '\n') : '';
    if (text.startsWith(SIGNATURE) || (name === 'stack.yaml' && ORIGINAL_STACK.test(text))) stale.push(path);
    else if (files.delete(path)) {
      warn({
        message: 'this template is yours, so it is not updated',
        place: { file },
        hint: 'Remove it to get a new one.',
      });
    }
  }
  await replaceEntry(realPath(folder), async (fresh) => {
    await cp(realPath(folder), fresh, { recursive: true, verbatimSymlinks: true, preserveTimestamps: true });
    await mkdir(join(fresh, 'templates'), { recursive: true });
    for (const path of stale) await rm(join(fresh, path));
    for (const [path, text] of files) await writeFile(join(fresh, path), text, { flush: true });
  });
}
