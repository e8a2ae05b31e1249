// What the templates generated last time, and the answers that they were given.
import { StowageError } from '../../base/errors.ts';
import { mapValues, own } from '../../base/json/value.ts';
import { formatReference, tryParseReference } from '../../compose/images/reference.ts';
import { toBytes } from '../../templating/gotemplate/bytes.ts';
import type { ConfiguredService } from '../../templating/interpolate/context.ts';
import type { ServiceTemplate, TemplateSource } from '../catalog/definitions.ts';
import { assemble, type ServiceOutput } from '../scaffolding/assemble.ts';
import type { ScaffoldContext } from '../scaffolding/context.ts';
import { generateServices } from '../scaffolding/generate/generate.ts';
import { COMPOSE_FILE } from '../scaffolding/names.ts';
import { type ProjectRecord, type RecordedService, unpackCopy } from '../scaffolding/record.ts';
import { markOf, recoverAnswer, type SecretAnswers, unmasked } from '../scaffolding/secret-answers.ts';
import { otherFolders, type TempFolders } from '../scaffolding/temp-folders.ts';
import { type Entry, entryOf, readEntry, textOf } from '../scaffolding/tree.ts';
import type { OwnProject } from './project.ts';

/** The outputs that the record has a copy of, with marks in place of secret answers. */
export const copiedOutputs = ({ services }: ProjectRecord): ServiceOutput[] =>
  services.flatMap((service) => {
    const files = unpackCopy(service)?.files.map(({ path, text, ...entry }): [string, Entry] => [
      path,
      text === undefined ? entry : entryOf(Buffer.from(text, 'latin1'), entry),
    ]);
    return files ? { name: service.name, serviceId: service.serviceId, files: new Map(files) } : [];
  });

/** The keys, as in `--set`, of the answers that the record does not have. */
export const unrecordedKeys = ({ services }: ProjectRecord): string[] =>
  services.flatMap((service) => {
    const { defaults = {} } = unpackCopy(service) ?? {};
    const keys = Object.keys(service.parameters).filter(
      (key) => service.parameters[key] === null && !own(defaults, key),
    );
    return keys.map((key) => `${service.name}.${key}`);
  });

/** A secret answer that is not among `secrets` has its mark for a value. */
export function answersOf(service: RecordedService, secrets: SecretAnswers = new Map()): Record<string, string> {
  const { defaults = {} } = unpackCopy(service) ?? {};
  return mapValues(service.parameters, (value, name) => {
    const key = `${service.name}.${name}`;
    return value ?? secrets.get(key) ?? own(defaults, name) ?? markOf(key);
  });
}

export const configuredAs = (service: RecordedService, secrets?: SecretAnswers): ConfiguredService => ({
  serviceId: service.serviceId,
  name: service.name,
  parameters: answersOf(service, secrets),
});

/** The secret answers that can be read back from the owner's files. */
export function recoverAnswers(
  { folder, composeFile }: OwnProject,
  record: ProjectRecord,
  outputs: readonly ServiceOutput[],
): SecretAnswers {
  const keys = unrecordedKeys(record);
  if (keys.length === 0) return new Map();
  const { roots, files } = assemble(record, outputs);
  const copies = [
    ...[...files].map(([path, entry]) => [textOf(entry), path] as const),
    ...[...roots].map(([name, text]) => [toBytes(text), name === COMPOSE_FILE ? composeFile : name] as const),
  ];
  const pairs = copies.map(([copy = '', path]) => [copy, (copy && textOf(readEntry(folder, path))) || ''] as const);
  return new Map(
    keys.flatMap((key) => [recoverAnswer(key, pairs)].flatMap((value) => (value ? [[key, value] as const] : []))),
  );
}

export const withAnswers = (output: ServiceOutput, secrets: SecretAnswers): ServiceOutput => ({
  ...output,
  files: new Map([...output.files].map(([path, entry]) => [path, unmasked(entry, secrets)])),
});

/** A template of which the record tells all that is known. */
export const bareTemplate = (service: RecordedService, source: TemplateSource = service.source): ServiceTemplate => ({
  name: service.serviceId,
  title: service.serviceId,
  description: '',
  platforms: [],
  repository: service.repository ?? '',
  parameters: [],
  source,
});

/** The source as it was, as far as anything can still give it. */
function pinnedSource({ source, digest }: RecordedService): TemplateSource {
  if ('builtIn' in source) return { ...source, isReleased: true };
  const reference = 'image' in source && tryParseReference(source.image);
  return reference ? { image: formatReference({ ...reference, tag: undefined, digest }) } : source;
}

/** For services that Stowage 0.1 made: runs each one's old template again, where that is still to be had. */
export async function regenerate(
  project: OwnProject,
  services: readonly RecordedService[],
  folders: TempFolders,
  context: ScaffoldContext,
) {
  const all = project.record?.services.map((service) => configuredAs(service));
  const quiet = { ...context, needsNewest: false, progress: () => {}, warn: () => {} };
  const outputs: ServiceOutput[] = [];
  for (const service of services.filter(({ generated }) => generated === undefined)) {
    const pinned = pinnedSource(service);
    // An image that was in no registry has its ID for a digest.
    for (const source of 'image' in pinned ? [pinned, service.source] : [pinned]) {
      const requested = { name: service.name, template: bareTemplate(service, source), parameters: answersOf(service) };
      const [output] = await generateServices(
        { services: [requested], path: project.folder, all },
        otherFolders(folders),
        quiet,
      ).catch((error: unknown) => {
        if (!(error instanceof StowageError) || context.signal.aborted) throw error;
        return [];
      });
      if (output?.digest !== service.digest) continue;
      outputs.push({ ...output, keepsFragments: true });
      break;
    }
  }
  return outputs;
}
