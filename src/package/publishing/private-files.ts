import { basename } from 'node:path';
import type { Problem, Warn } from '../../base/errors.ts';
import { namesOf, type PackageFile } from '../forms/documents.ts';
import { IGNORE_FILE, patternFor, readIgnoreFile } from '../forms/ignore-file.ts';
import type { AppPackage } from '../package.ts';
import type { Renderer } from '../renderers.ts';
import { foldersOf, readOtherIgnoreFiles } from './other-ignore-files.ts';
import { signOfSecret } from './secret-looking.ts';
import { usedFiles } from './used-files.ts';

/** A file that its author may not mean to share. */
interface PrivateFile {
  readonly path: string;
  /** In words that follow "it". */
  readonly reason: string;
  /** The outermost folder around it that is ignored whole. */
  readonly folder?: string;
}

interface Publishing {
  readonly renderers: readonly Renderer[];
  readonly onLeftOut: Warn;
  readonly onKept: Warn;
}

/** The package as it may leave this machine: without the private files that the Compose file has no use for. */
export async function withoutStrayFiles(app: AppPackage, options: Publishing): Promise<AppPackage> {
  const { renderers, onLeftOut, onKept } = options;
  const { attachments: found, parameters } = await privateFiles(app);
  if (parameters) onKept(kept(app, parameters, 'the bundle holds it, as it has the defaults'));
  if (found.length === 0) return app;

  const usage = await usedFiles(app, renderers);
  const strays = found.filter(({ path }) => !usage.has(path));
  const needed = found.filter(({ path }) => usage.has(path));
  for (const file of needed) {
    const why = usage.get(file.path) === 'used' ? 'the Compose file uses it' : 'a parameter could select it';
    onKept(kept(app, file, `the bundle holds it, as ${why}`));
  }
  // One warning serves a folder such as node_modules.
  const isWhole = (folder: string) => !needed.some(({ path }) => path.startsWith(folder));
  const named = new Map(strays.map(({ path, reason, folder }) => [folder && isWhole(folder) ? folder : path, reason]));
  for (const [path, reason] of named) {
    onLeftOut({
      message: `${path} is left out of the bundle: it ${reason}, and the Compose file does not use it`,
      place: { file: app.path },
      hint: `To include it, add the line "!${patternFor(path)}" to ${IGNORE_FILE}. Without the "!", the line leaves it out with no warning.`,
    });
  }
  const leftOut = new Set(strays.map(({ path }) => path));
  return { ...app, attachments: app.attachments.filter(({ path }) => !leftOut.has(path)) };
}

/** Names the private files among those that are in a chart, or in a bundle that is built already. */
export async function warnOfPrivateFiles(
  app: AppPackage,
  holder: 'bundle' | 'chart',
  warn: Warn,
  holds = (_path: string) => true,
): Promise<void> {
  const { attachments } = await privateFiles(app);
  for (const file of attachments.filter(({ path }) => holds(path))) warn(kept(app, file, `the ${holder} holds it`));
}

const kept = (app: AppPackage, { path, reason }: PrivateFile, fate: string): Problem => ({
  message: `${path} ${reason}, but ${fate}`,
  place: { file: app.path },
  hint: `Whoever gets that can read it. If this is meant, add the line "!${patternFor(path)}" to ${IGNORE_FILE}.`,
});

async function privateFiles(app: AppPackage) {
  const packed = app.attachments.find(({ path }) => path === IGNORE_FILE);
  const rules = app.ignoreFile?.rules ?? (packed && (await readIgnoreFile(packed.read(), IGNORE_FILE)));
  const isIncluded = (path: string) => rules?.(path) === 'included';
  const whyIgnored = await readOtherIgnoreFiles(app);

  const examine = (file: PackageFile): PrivateFile[] => {
    const { path } = file;
    if (isIncluded(path)) return [];
    if (rules?.(path) === 'ignored' && path !== IGNORE_FILE) return [{ path, reason: `is listed in ${IGNORE_FILE}` }];
    // Including a folder does not vouch for a secret that lands in it later.
    const ignored = foldersOf(path).some(isIncluded) ? undefined : namesOf(file).map(whyIgnored).find(Boolean);
    if (ignored) return [{ path, reason: ignored, folder: foldersOf(path).find((folder) => whyIgnored(folder)) }];
    const reason = signOfSecret(file);
    return reason ? [{ path, reason }] : [];
  };

  const { file, text } = app.documents.parameters;
  const path = basename(file);
  const mayBePrivate = app.form !== 'single-file' && text.trim() !== '' && !isIncluded(path);
  const reason = mayBePrivate && (rules?.(path) ? `is listed in ${IGNORE_FILE}` : whyIgnored(path));
  return { attachments: app.attachments.flatMap(examine), parameters: reason ? { path, reason } : undefined };
}
