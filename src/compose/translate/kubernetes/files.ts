import { sha256 } from '../../../base/digest.ts';
import type { Config, Secret } from '../../model.ts';
import { digestPart, fingerprint } from '../fingerprint.ts';
import { inExternal } from '../overruled.ts';
import { attachment } from '../package-files.ts';
import { chooseSecretValue } from '../secret-value.ts';
import { type Context, ignoreUnread } from './context.ts';
import { metadata } from './metadata.ts';
import { labelValue, objectName, validName } from './names.ts';
import type { ConfigMap, Metadata } from './objects.ts';
import type { Strings } from './pod-spec.ts';
import { ifAny } from './values.ts';

/** One entry of a ConfigMap or a Secret. */
export interface StoredFile {
  readonly kind: 'ConfigMap' | 'Secret';
  readonly name: string;
  readonly key: string;
  /** Changes with the content. Pods carry it, because a file that is mounted by itself is never refreshed. */
  readonly checksum?: string;
}

/** Kept on the Secret, so that only those who may read the value can test a guess against a pod's checksum. */
const SALT_ANNOTATION = 'stowage.io/salt';
const SUPPLIED_ANNOTATION = 'stowage.io/supplied';
const SIZE_LIMIT = 1024 * 1024;

const COMMON_KEYS = {
  name: true,
  file: true,
  environment: true,
  external: true,
  labels: true,
  template_driver: 'The content is mounted as it is.',
} as const;

/** A config or secret with no content is an error only if a service uses it. */
export function configFile(context: Context, key: string, config: Config, isUsed: boolean): StoredFile | undefined {
  const file = entryOf(context, 'ConfigMap', key, config);
  if (config.external) return externalFile(context, config, file, isUsed);
  ignoreUnread(context, config, { ...COMMON_KEYS, content: true });
  const data = config.content === undefined ? attachment(context.options, config.file) : Buffer.from(config.content);
  if (data) return addConfigMap(context, metadata(context, file.name, config.labels), file.key, data);
  if (!isUsed) return undefined;
  if (config.file)
    return context.fail(['file'], `is ${config.file}, which is not a file in the package`, 'Put it there.');
  const hint = `Make it a parameter: "content: \${${config.environment}}".`;
  return context.fail(['environment'], 'cannot be read where the installer runs', hint);
}

export function secretFile(context: Context, key: string, secret: Secret, isUsed: boolean): StoredFile | undefined {
  const { options } = context;
  const file = entryOf(context, 'Secret', key, secret);
  if (secret.external) return externalFile(context, secret, file, isUsed);
  ignoreUnread(context, secret, { ...COMMON_KEYS, driver: 'Use an external Secret.', driver_opts: '' });

  const live = options.liveSecret?.(file.name);
  const kept = keptValue(live?.data, file.key);
  const { data = kept, isSupplied } = chooseSecretValue({
    supplied: options.suppliedSecret?.(key),
    packed: attachment(options, secret.file),
    wasSupplied: kept !== undefined && live?.metadata.annotations?.[SUPPLIED_ANNOTATION] === 'true',
  });
  if (!data) return isUsed ? missingSecret(context, key, file) : undefined;
  checkSize(context, file.kind, data);

  const salt = live?.metadata.annotations?.[SALT_ANNOTATION] ?? options.salt;
  const own = metadata(context, file.name, secret.labels);
  const value = data.toString('base64');
  const notes = { ...(salt && { [SALT_ANNOTATION]: salt }), ...(isSupplied && { [SUPPLIED_ANNOTATION]: 'true' }) };
  context.add({
    apiVersion: 'v1',
    kind: 'Secret',
    metadata: salt || isSupplied ? { ...own, annotations: { ...own.annotations, ...notes } } : own,
    type: 'Opaque',
    data: { [file.key]: value },
  });
  return { ...file, checksum: salt ? digestPart(fingerprint(value, salt)) : options.application.version };
}

/** The ConfigMap that stands in for a bind of one file of the package. */
export function mountedFile(context: Context, path: string, data: Buffer): StoredFile {
  // `a/b` and `a.b` would have one name without the digest.
  const name = validName(`${context.options.installation}-file-${path}-${sha256(path).slice(0, 6)}`);
  return addConfigMap(context, metadata(context, name), labelValue(path.replace(/.*\//, '')), data);
}

function entryOf({ options }: Context, kind: StoredFile['kind'], key: string, file: Config | Secret): StoredFile {
  return { kind, name: objectName(options.installation, key, file), key: file['x-kubernetes']?.key ?? key };
}

/** A Secret's only entry is taken whatever its key, since `x-kubernetes.key` may have changed. */
function keptValue(data: Strings = {}, key: string): Buffer | undefined {
  const entries = Object.entries(data);
  const [, value] = entries.find(([name]) => name === key || entries.length === 1) ?? [];
  return value === undefined ? undefined : Buffer.from(value, 'base64');
}

function externalFile(context: Context, definition: Config | Secret, file: StoredFile, isUsed: boolean) {
  for (const [path, hint] of inExternal(definition)) context.ignore(path, hint);
  return isUsed ? needed(context, file) : undefined;
}

function needed({ need }: Context, file: StoredFile): StoredFile {
  need(file);
  return file;
}

function missingSecret(context: Context, key: string, file: StoredFile): StoredFile | undefined {
  const complaint = 'has no value: it is not in the package';
  if (context.options.suppliedSecret) return context.fail([], complaint, `Pass --credential-file ${key}=PATH.`);
  context.caution(
    [],
    complaint,
    `Create it with "kubectl create secret generic ${file.name} --from-file ${file.key}=PATH".`,
  );
  return needed(context, file);
}

function addConfigMap(context: Context, metadata: Metadata, key: string, data: Buffer): StoredFile {
  checkSize(context, 'ConfigMap', data);
  context.add({ apiVersion: 'v1', kind: 'ConfigMap', metadata, ...configMapData([[key, data]]) });
  return { kind: 'ConfigMap', name: metadata.name, key, checksum: (context.options.checksum ?? sha256)(data) };
}

export function configMapData(entries: readonly [key: string, data: Buffer][]): Pick<ConfigMap, 'data' | 'binaryData'> {
  const text = entries.filter(([, data]) => isText(data)).map(([key, data]) => [key, data.toString()]);
  const binary = entries.filter(([, data]) => !isText(data)).map(([key, data]) => [key, data.toString('base64')]);
  return { data: ifAny(Object.fromEntries(text)), binaryData: ifAny(Object.fromEntries(binary)) };
}

const isText = (data: Buffer) => !data.includes(0) && Buffer.from(data.toString()).equals(data);

function checkSize({ fail }: Context, kind: string, data: Buffer): void {
  if (data.length > SIZE_LIMIT) fail([], `is too large: a ${kind} holds at most 1 MiB`);
}
