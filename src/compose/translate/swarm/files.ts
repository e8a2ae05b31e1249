import { swarmActions } from '../../../templating/swarm/actions.ts';
import { escapeForSwarm } from '../../../templating/swarm/escape.ts';
import type { Config, KeyPath, Secret } from '../../model.ts';
import { swarmText } from '../../swarm-templates.ts';
import { attachment, type PackedFile } from '../package-files.ts';
import { chooseSecretValue } from '../secret-value.ts';
import { type Context, record } from './context.ts';
import { objectName, SUPPLIED_LABEL, scopedName, stackLabels } from './labels.ts';
import type { FileKind, FileSpec } from './spec.ts';
import { keptVersion, versioned, versionsOf } from './versions.ts';

/** Where the contents of configs and secrets come from. */
export interface FileSources {
  readFile(path: string): Buffer | undefined;
  suppliedSecret(name: string): Buffer | undefined;
  /** The stack's live objects, those that its services use first. */
  readonly stored: Readonly<Record<FileKind, readonly FileSpec[]>>;
  /** Random text, new for each run. */
  readonly salt: string;
}

export type FileContext = Context & FileSources;

const SIZE_LIMIT_KB = { config: 1000, secret: 500 };

/** A config or secret with no content is an error only if a service uses it. */
export function configSpec(context: FileContext, key: string, config: Config, isUsed: boolean): FileSpec | undefined {
  const path = ['configs', key];
  const data = configData(context, path, config);
  if (data) return withData(context, 'config', path, definition(context, key, config), data, Boolean(config.name));
  if (!isUsed) return undefined;
  if (config.file) {
    return context.fail([...path, 'file'], `is ${config.file}, which is not a file in the package`, 'Put it there.');
  }
  const hint = `Make it a parameter: "content: \${${config.environment}}".`;
  return context.fail([...path, 'environment'], 'cannot be read where the installer runs', hint);
}

function configData(context: FileContext, path: KeyPath, config: Config): Buffer | undefined {
  const { content, file, template_driver } = config;
  if (content !== undefined) {
    return Buffer.from(template_driver ? swarmText(context.project, [...path, 'content'], content, 'file') : content);
  }
  const data = attachment(context, file);
  return data && forDriver(config, data);
}

/** Under a template driver, a `{{` that is no template would keep every task from starting. */
function forDriver({ template_driver }: Config | Secret, data: Buffer): Buffer {
  if (!template_driver || !data.includes('{{')) return data;
  const text = data.toString('latin1');
  return Buffer.from(escapeForSwarm(text, swarmActions(text, 'file')), 'latin1');
}

export function secretSpec(context: FileContext, key: string, secret: Secret, isUsed: boolean): FileSpec | undefined {
  const path = ['secrets', key];
  const spec = definition(context, key, secret);
  const named = Boolean(secret.name);
  const { salt, stored } = context;
  if (secret.driver) {
    const external = { ...spec, Driver: { Name: secret.driver, Options: record(secret.driver_opts) } };
    // A driver looks the value up by the secret's name, so that stays as Docker would have it.
    return versioned(external, { kind: 'secret', stored: stored.secret, salt, named: true });
  }
  const { data, isSupplied } = chooseSecretValue({
    supplied: context.suppliedSecret(key),
    packed: attachment(context, secret.file),
    wasSupplied: versionsOf(spec.Name, stored.secret)[0]?.Labels[SUPPLIED_LABEL] === 'true',
  });
  const marked = isSupplied ? { ...spec, Labels: { ...spec.Labels, [SUPPLIED_LABEL]: 'true' } } : spec;
  if (data) return withData(context, 'secret', path, marked, forDriver(secret, data), named);
  const kept = keptVersion(marked, stored.secret);
  if (kept || !isUsed) return kept;
  return context.fail(path, 'has no value: it is not in the package', `Pass --credential-file ${key}=PATH.`);
}

export const fitsConfig = (data: Buffer): boolean => data.length < SIZE_LIMIT_KB.config * 1024;

/** Swarm holds no empty config, but a template may come to nothing. */
const EMPTY_FILE = { Data: Buffer.from('{{""}}').toString('base64'), Templating: { Name: 'golang' } };

/** The config that stands in for a mounted file of the package. */
export function mountedFileSpec({ stack, stored, salt }: FileContext, { path, data }: PackedFile): FileSpec {
  const content = data.length > 0 ? { Data: data.toString('base64') } : EMPTY_FILE;
  const spec = { Name: scopedName(stack, `file/${path}`), Labels: stackLabels(stack), ...content };
  return versioned(spec, { kind: 'config', stored: stored.config, salt, named: false });
}

function definition({ stack }: Context, key: string, file: Config | Secret): FileSpec {
  return {
    Name: objectName(stack, key, file),
    Labels: stackLabels(stack, record(file.labels)),
    Templating: file.template_driver ? { Name: file.template_driver } : undefined,
  };
}

function withData(context: FileContext, kind: FileKind, path: KeyPath, spec: FileSpec, data: Buffer, named: boolean) {
  if (data.length === 0) return context.fail(path, `is empty, and Swarm cannot hold an empty ${kind}`);
  if (data.length >= SIZE_LIMIT_KB[kind] * 1024) {
    return context.fail(path, `is too large: a Swarm ${kind} must be under ${SIZE_LIMIT_KB[kind]} KB`);
  }
  const choice = { kind, stored: context.stored[kind], salt: context.salt, named };
  return versioned({ ...spec, Data: data.toString('base64') }, choice);
}
