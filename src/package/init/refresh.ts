import { cp, rm } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { type Problem, StowageError, type Warn } from '../../base/errors.ts';
import { writeFileAtomic } from '../../base/files/atomic.ts';
import { realPath } from '../../base/files/read.ts';
import { byPath, fileInMemory, replaceEntry, type TreeFile, writeTreeFile } from '../../base/files/tree.ts';
import { withKeys } from '../../base/yaml/edit.ts';
import { type Contents, textsOf } from '../forms/documents.ts';
import { loadPackage, packageOf, withListedFiles } from '../load.ts';
import { locatePackage } from '../locate.ts';
import { MADE_FROM_KEY } from '../made-from.ts';
import { PROFILES_KEY } from '../metadata.ts';
import { OVERRIDES_KEY } from '../override-files.ts';
import type { AppPackage } from '../package.ts';
import { DERIVED_KEY, OPTIONAL_KEY } from '../parameters/optional.ts';
import { renderUnconfigured } from '../render.ts';
import { draftContents, gatherProject } from './draft.ts';
import { singleFileOf } from './init.ts';
import {
  COMPOSE_PART,
  DEFAULTS_PART,
  type Digests,
  describePart,
  digestsOf,
  homeOf,
  originOf,
  partOf,
  recordedDigests,
  selectionOf,
} from './origin.ts';
import { readProject } from './project.ts';
import { type SelectionOptions, selectProject } from './selection.ts';

interface RefreshOptions extends SelectionOptions {
  /** Also replace what was edited in the package. */
  readonly force?: boolean;
}

/** Brings a package up to its project. Its metadata, its defaults, and files that were added to it stay. */
export async function refreshPackage(argument: string, options: RefreshOptions) {
  const { warn, force = false } = options;
  const app = await withListedFiles(await loadPackage(locatePackage(argument, options.folder)));
  if (app.form === 'archive') {
    throw new StowageError(`${app.path} is an archive`, { hint: 'Unpack it with "docker-app split" first.' });
  }
  const selection = selectAgain(app, options);
  const blank = { path: app.path, metadata: { name: app.metadata.name, version: app.metadata.version } };
  const drafting = { ...options, singleFile: app.form === 'single-file', explainSecrets: false };
  const gathered = gatherProject(blank, readProject(selection, warn), drafting);
  // Only a new default can expose a password.
  const exposures: Problem[] = [];
  const warnOfExposure: Warn = (warning) => void exposures.push(warning);
  const fresh = packageOf(app.path, app.form, await draftContents(blank, gathered, { ...drafting, warnOfExposure }));

  const origin = originOf(homeOf(app), selection, gathered);
  const parts = partsToReplace(app, recordedDigests(origin), force);
  const added = newDefaults(app, fresh, warn);
  if (added.length > 0 || parts.size > 0) exposures.forEach(warn);
  const { metadata, compose, parameters } = app.documents;
  const keys = { ...listedKeys(app, fresh), [PROFILES_KEY]: options.profiles ?? ifAny(app.defaultProfiles) };
  const contents: Contents = {
    documents: {
      metadata: { ...metadata, text: withKeys(metadata.text, Object.entries({ ...keys, [MADE_FROM_KEY]: origin })) },
      compose: parts.has(COMPOSE_PART) ? { ...compose, text: fresh.documents.compose.text } : compose,
      parameters: added.length > 0 ? { ...parameters, text: withKeys(parameters.text, added) } : parameters,
    },
    attachments: [
      ...app.attachments.filter((file) => !parts.has(partOf(file))),
      ...fresh.attachments.filter((file) => parts.has(partOf(file))),
    ].sort(byPath),
  };
  await renderUnconfigured(packageOf(app.path, app.form, contents), { profiles: ['*'], warn: () => {} });
  if (app.form === 'single-file') await writeFileAtomic(app.path, singleFileOf(textsOf(contents.documents)));
  else await rewriteFolder(app, contents, parts);
  return { path: app.path, attachments: contents.attachments.map(({ path }) => path) };
}

function selectAgain(app: AppPackage, options: RefreshOptions) {
  const recorded = selectionOf(app);
  const given = [options.composeFile ?? []].flat();
  const composeFile = given.length > 0 ? given : recorded.composeFile;
  const envFiles = options.envFiles ?? recorded.envFiles;
  const selection = selectProject({ ...options, folder: recorded.folder, composeFile, envFiles });
  if (selection) return selection;
  throw new StowageError(`there is no Compose file beside ${app.path}`, {
    code: 'not-found',
    hint: 'Name it with --compose-file.',
  });
}

/** Those that the project has changed. Throws if that would cost an edit to the package. */
function partsToReplace(app: AppPackage, ofProject: Digests, force: boolean): Set<string> {
  const recorded = recordedDigests(app.madeFrom);
  const ofPackage = digestsOf(app.documents.compose.text, app.attachments);
  const differing = [...new Set([...ofProject.keys(), ...recorded.keys()])].filter(
    (part) => part !== DEFAULTS_PART && ofProject.get(part) !== ofPackage.get(part),
  );
  const changed = differing.filter((part) => force || ofProject.get(part) !== recorded.get(part));
  const edited = changed.filter((part) => ofPackage.has(part) && ofPackage.get(part) !== recorded.get(part));
  if (force || edited.length === 0) return new Set(changed);
  const names = edited.map(describePart).join(', ');
  const message = app.madeFrom
    ? `both the package and its project have changes to ${names}`
    : `${app.path} does not say what it was made from, so a refresh could lose edits to ${names}`;
  throw new StowageError(message, { hint: "Make the package's edits in the project, then give --force." });
}

function newDefaults(app: AppPackage, fresh: AppPackage, warn: Warn) {
  const offered = [...fresh.parameters, ...[...fresh.optional].filter(([, template]) => template !== null)];
  const differing = offered.filter(([name, value]) => {
    const own = app.parameters.get(name) ?? app.optional.get(name) ?? null;
    return own !== null && value !== null && value !== '' && !isDeepStrictEqual(own, value);
  });
  if (differing.length > 0) {
    warn({
      message: `these defaults stay, although the project has others: ${differing.map(([name]) => name).join(', ')}`,
      place: { file: app.path },
      hint: "To take the project's, delete them from the package and refresh it again.",
    });
  }
  return [...fresh.parameters].filter(([name]) => !app.parameters.has(name) && !app.optional.get(name));
}

/** The metadata's lists, with what the project adds and without the override files that it has dropped. */
function listedKeys(app: AppPackage, fresh: AppPackage) {
  const recorded = recordedDigests(app.madeFrom);
  const ownOverrides = app.overrideFiles.filter(({ path }) => !recorded.has(path.replace(/\/.*/s, '')));
  const declared = [...new Map([...fresh.optional, ...app.optional])].filter(([name]) => !app.parameters.has(name));
  const derived = new Map(declared.filter(([, template]) => template !== null));
  return {
    [OVERRIDES_KEY]: ifAny([...new Set([...fresh.overrideFiles, ...ownOverrides].map(({ path }) => path))]),
    [DERIVED_KEY]: derived.size > 0 ? derived : undefined,
    [OPTIONAL_KEY]: ifAny(
      declared.flatMap(([name, template]) => (template === null && !fresh.parameters.has(name) ? name : [])),
    ),
  };
}

const ifAny = <Item>(items: readonly Item[]) => (items.length > 0 ? items : undefined);

/** It changes a copy, so that links and ignored files stay as they are, and a failure leaves the package whole. */
async function rewriteFolder(app: AppPackage, { documents, attachments }: Contents, parts: ReadonlySet<string>) {
  const written: TreeFile[] = [
    ...(['metadata', 'compose', 'parameters'] as const)
      .filter((role) => documents[role] !== app.documents[role])
      .map((role) => fileInMemory(basename(documents[role].file), documents[role].text)),
    ...attachments.filter((file) => parts.has(partOf(file))),
  ];
  const folder = realPath(app.path);
  await replaceEntry(folder, async (copy) => {
    await cp(folder, copy, { recursive: true, verbatimSymlinks: true, preserveTimestamps: true });
    const stale = app.attachments.map(partOf).filter((part) => parts.has(part));
    for (const part of new Set(stale)) await rm(join(copy, part), { recursive: true });
    for (const file of written) await writeTreeFile(copy, file);
  });
}
