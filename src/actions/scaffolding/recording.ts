// From a service that was just generated to its entry in the project's record.
import { join, relative, sep } from 'node:path';
import { sha256 } from '../../base/digest.ts';
import { mapValues, own } from '../../base/json/value.ts';
import { gitIgnored } from '../../package/init/git-ignored.ts';
import { looksSecret } from '../../package/init/secrets.ts';
import { fromBytes } from '../../templating/gotemplate/bytes.ts';
import type { ConfiguredService } from '../../templating/interpolate/context.ts';
import { withoutLogin } from '../catalog/location.ts';
import { fragmentPaths } from './compose/fragment-names.ts';
import type { GeneratedService } from './generate/generate.ts';
import { packCopy, type RecordedService } from './record.ts';
import type { RequestedService } from './request.ts';
import { masked, type SecretAnswers, secretAnswersOf } from './secret-answers.ts';
import { textOf } from './tree.ts';

const recordedAnswers = (parameters: Readonly<Record<string, string>> = {}) =>
  mapValues(parameters, (value, key) => (looksSecret(key, value) ? null : value));

export const inputsOf = (namespace: string, all: readonly ConfiguredService[]): string =>
  sha256(
    JSON.stringify([
      namespace,
      all.map(({ serviceId, name, parameters }) => [
        serviceId,
        name,
        Object.entries(recordedAnswers(parameters)).sort(),
      ]),
    ]),
  );

/** Anyone can read these in the library. */
const publicAnswers = ({ template, defaults, parameters }: RequestedService) =>
  Object.entries(parameters).filter(
    ([key, value]) =>
      looksSecret(key, value) &&
      (value === own(defaults, key) || value === template.parameters.find(({ name }) => name === key)?.defaultValue),
  );

export function privateAnswers(services: readonly RequestedService[]): SecretAnswers {
  const known = services.flatMap((service) => publicAnswers(service).map(([key]) => `${service.name}.${key}`));
  return new Map([...secretAnswersOf(services)].filter(([key]) => !known.includes(key)));
}

export function originOf({ name, template }: RequestedService) {
  const { source, fetched, repository } = template;
  const folder = fetched && 'folder' in source && (relative(fetched.folder, source.folder).replaceAll(sep, '/') || '.');
  return {
    name,
    serviceId: template.name,
    repository,
    library: fetched && { url: fetched.url, revision: fetched.revision },
    source: folder ? { folder } : 'git' in source ? { git: withoutLogin(source.git) } : { ...source },
  };
}

interface Circumstances {
  readonly staging: string;
  readonly inputs: string;
  readonly secrets: SecretAnswers;
  /** The digest of each password that was made for the service, by its path. */
  readonly passwords: Readonly<Record<string, string>>;
}

/** The record is committed, so of a file that git ignores it has only the digest. So too of one that is not text. */
export function recordOf(
  service: GeneratedService,
  { staging, inputs, secrets, passwords }: Circumstances,
): RecordedService {
  const isIgnored = gitIgnored(staging);
  const ignoredFolders: string[] = [];
  const fragments = fragmentPaths(service);
  const files = [...service.files].map(([path, written]) => {
    const entry = masked(written, secrets);
    const { kind, mode, digest } = entry;
    const isPrivate =
      ignoredFolders.some((folder) => path.startsWith(folder)) ||
      isIgnored(join(staging, fromBytes(path)), kind === 'folder');
    if (isPrivate && kind === 'folder') ignoredFolders.push(`${path}/`);
    const text = fragments.includes(path) ? entry.read?.().toString('latin1') : isPrivate ? undefined : textOf(entry);
    // The rest of a mode is the user's umask.
    return { path, kind, mode: mode & 0o100 ? 0o755 : 0o644, digest, text };
  });
  const generated = packCopy({ inputs, files, passwords, defaults: Object.fromEntries(publicAnswers(service)) });
  return { ...originOf(service), digest: service.digest, parameters: recordedAnswers(service.parameters), generated };
}
