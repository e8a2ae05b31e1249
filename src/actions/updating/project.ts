import { basename, join, resolve } from 'node:path';
import { StowageError } from '../../base/errors.ts';
import { readIfPresent, statIfPresent } from '../../base/files/read.ts';
import { didYouMean } from '../../base/text/nearest.ts';
import { parseYaml } from '../../base/yaml/parse.ts';
import { loadCompose } from '../../compose/load.ts';
import type { Project } from '../../compose/model.ts';
import { withDefaults } from '../../compose/variables/substitute.ts';
import { unlessRefused } from '../../compose/written.ts';
import { readTextFile } from '../../package/forms/documents.ts';
import { BLANK_SCOPE } from '../../package/init/dotenv.ts';
import { readProject } from '../../package/init/project.ts';
import { isFile, USUAL_NAMES } from '../../package/init/selection.ts';
import { hasConflict } from '../scaffolding/markers.ts';
import { COMPOSE_FILE, PRODUCTION_FILE, RECORD_FILE } from '../scaffolding/names.ts';
import { type ProjectRecord, type RecordedService, readRecord } from '../scaffolding/record.ts';

/** A folder that services are added to, taken from, or updated in. */
export interface OwnProject {
  readonly folder: string;
  /** Absent if no template has written here yet. */
  readonly record?: ProjectRecord;
  /** The name that the owner's Compose file has, or is to have. */
  readonly composeFile: string;
  readonly serviceKeys: readonly string[];
  /** With its default values. Absent if it does not load with those. */
  readonly model?: Project;
}

export function openProject(folder: string): OwnProject {
  if (!statIfPresent(folder)?.isDirectory()) {
    throw new StowageError(`there is no folder ${folder}`, {
      code: 'not-found',
      hint: 'Start a project with "docker-template scaffold".',
    });
  }
  const record = readRecord(folder);
  const composeFile = USUAL_NAMES.find((name) => isFile(join(folder, name))) ?? COMPOSE_FILE;
  const file = join(folder, composeFile);
  if (!isFile(file)) return { folder, record, composeFile, serviceKeys: [] };
  for (const each of [file, join(folder, PRODUCTION_FILE)].filter(isFile)) checkSettled(each, readTextFile(each).text);
  const tree = parseYaml(readTextFile(file));
  if (tree.kind !== 'map' && tree.kind !== 'null')
    throw new StowageError('a Compose file must be a mapping', { place: tree.place });
  const services = tree.kind === 'map' ? tree.entries.get('services')?.value : undefined;
  const model = unlessRefused(() => modelOf(file));
  const written = services?.kind === 'map' ? [...services.entries.keys()] : [];
  return {
    folder,
    record,
    composeFile,
    serviceKeys: [...new Set([...written, ...(model?.services.keys() ?? [])])],
    model,
  };
}

function modelOf(file: string): Project {
  const { compose, dotenv, locate } = readProject(file, () => {});
  const readFile = (path: string) => {
    const bytes = readIfPresent(locate(path));
    return bytes && { file: locate(path), bytes };
  };
  return loadCompose(compose, {
    ...withDefaults(BLANK_SCOPE, dotenv),
    readFile,
    profiles: ['*'],
    profilesMayLackFiles: true,
  });
}

export function checkSettled(file: string, text: string): void {
  if (!hasConflict(text)) return;
  throw new StowageError('this file still has the markers of a conflict', {
    place: { file },
    hint: 'Choose between its two sides first.',
  });
}

export function requireRecord({ record, folder }: OwnProject): ProjectRecord {
  if (record) return record;
  throw new StowageError(
    `${basename(resolve(folder))} has no ${RECORD_FILE}, so no template made any of its services`,
    {
      code: 'not-found',
      hint: "Give the project's folder with --path.",
    },
  );
}

export function recordedService(services: readonly RecordedService[], name: string): RecordedService {
  const service = services.find((each) => each.name === name);
  if (service) return service;
  const names = services.map((each) => each.name);
  throw new StowageError(`no template made a service named ${JSON.stringify(name)} here`, {
    code: 'not-found',
    hint: didYouMean(name, names) ?? `Templates made ${names.join(', ')}.`,
  });
}
