import { isObject } from '../../src/base/json/value.ts';
import { MASK } from '../../src/base/text/redactor.ts';
import type { Project } from '../../src/compose/model.ts';
import { formatDuration } from '../../src/compose/syntax/units.ts';
import { FILES_LABEL } from '../../src/compose/translate/swarm/folders.ts';
import { IMAGE_ID_LABEL, NAME_LABEL, SENSITIVE_LABEL } from '../../src/compose/translate/swarm/labels.ts';
import type { FileKind, FileSpec, ServiceSpec } from '../../src/compose/translate/swarm/spec.ts';
import { unescapeFromSwarm } from '../../src/templating/swarm/escape.ts';
import { type Dialect, type Field, fileField, flatten, joined, plainText, type Side } from '../preview/change.ts';
import { sensitiveMark } from '../preview/sensitive.ts';
import { fileState, serviceState } from './state.ts';

/** The engine's paths in the words of a Compose file. */
const COMPOSE_NAMES = new Map([
  ['task_template', ''],
  ['container_spec', ''],
  ['endpoint_spec.ports', 'ports'],
  ['endpoint_spec.mode', 'endpoint_mode'],
  ['mode.replicated.replicas', 'replicas'],
  ['env', 'environment'],
  ['command', 'entrypoint'],
  ['args', 'command'],
  ['dir', 'working_dir'],
  ['hosts', 'extra_hosts'],
  ['mounts', 'volumes'],
  ['log_driver', 'logging'],
  ['capability_add', 'cap_add'],
  ['capability_drop', 'cap_drop'],
]);
const COMPOSE_KEYS = new Map([
  ['NanoCPUs', 'cpus'],
  ['MemoryBytes', 'memory'],
  ['SizeBytes', 'size'],
  ['ServiceLabels', 'deploy.labels'],
]);
const USER_MAP = /(^|\.)(labels|options|driver_opts|sysctls)$/;
const DURATION = /(period|interval|timeout|delay|monitor|window)$/;
const OURS = /labels\[(com\.docker\.stack|io\.stowage)\./;
/** The fields in which Swarm expands templates, so that text in braces is escaped. */
const EXPANDED = /^(environment|hostname|volumes)\b/;
const VERSION = /-[0-9a-f]{12}$/;

const SWARM: Dialect = {
  path(parent, key) {
    if (key === FILES_LABEL) return 'mounted_files';
    if (USER_MAP.test(parent)) return joined(parent, key);
    const word = COMPOSE_KEYS.get(key) ?? key.replace(/([a-z])([A-Z])/g, '$1_$2').toLowerCase();
    const path = parent ? `${parent}.${word}` : word;
    return COMPOSE_NAMES.get(path) ?? path;
  },
  item(list, item) {
    if (list === 'environment' && typeof item === 'string') {
      const [name = '', ...value] = item.split('=');
      return [name, value.length > 0 ? value.join('=') : '(not set)'];
    }
    if (!isObject(item)) return undefined;
    const { Target, Name, ...rest } = item;
    if (list === 'ports') {
      const published = `${item.PublishedPort ?? 'any port'}${item.PublishMode === 'host' ? ' on the host' : ''}`;
      return [`${item.TargetPort}/${item.Protocol}`, `published at ${published}`];
    }
    if (isObject(item.File)) {
      const { Name: target, UID, GID, Mode } = item.File;
      const unusual = (value: unknown, usual: unknown) => (value === usual ? undefined : value);
      const source = item.ConfigName ?? item.SecretName;
      return [String(target), { source, uid: unusual(UID, '0'), gid: unusual(GID, '0'), mode: unusual(Mode, 0o444) }];
    }
    const name = Target ?? Name;
    return typeof name === 'string' ? [unescapeFromSwarm(name), rest] : undefined;
  },
  field(path, value): Field {
    if (typeof value === 'number') return { text: numberText(path, value) };
    const text = plainText(value);
    if (path === 'mounted_files') return { text: MASK, exact: text };
    if (path.includes('labels[io.stowage.')) return { text: MASK, exact: text, role: 'bookkeeping' };
    if (OURS.test(path) || path === 'name' || (path === 'labels' && text === '{}'))
      return { text, role: 'bookkeeping' };
    if (typeof value === 'string' && EXPANDED.test(path))
      return { text: plainText(unescapeFromSwarm(value)), exact: text };
    // The digest in a version's name would let a reader test guesses at the content.
    if (/^(configs|secrets)\b.*\.source$/.test(path)) return { text: text.replace(VERSION, ''), exact: text };
    return /^image(_id)?$/.test(path) ? { text: text.replace(/(sha256:\w{12})\w+$/, '$1'), exact: text } : { text };
  },
};

function numberText(path: string, value: number): string {
  if (DURATION.test(path)) return formatDuration(value);
  if (path.endsWith('.cpus')) return String(value / 1e9);
  if (path.endsWith('.mode')) return `0${value.toString(8)}`;
  if (!/\.(memory|size)$/.test(path)) return String(value);
  const power = [3, 2, 1].find((each) => value % 1024 ** each === 0) ?? 0;
  return `${value / 1024 ** power} ${['bytes', 'KiB', 'MiB', 'GiB'][power]}`;
}

type Spec = ServiceSpec | FileSpec;

/** A config or a secret goes by the name that all its versions share. */
export function sideOf(kind: 'service' | FileKind, spec: Spec, networkNames: ReadonlyMap<string, string>) {
  const side = (fields: Side['fields'], name: string) => ({ name, fields, mark: spec.Labels[SENSITIVE_LABEL] });
  if ('TaskTemplate' in spec) {
    const state = serviceState(spec, networkNames);
    // The service's labels and its containers' would have one path.
    const ImageId = spec.Labels[IMAGE_ID_LABEL];
    const apart = isObject(state) ? { ...state, Labels: undefined, ServiceLabels: state.Labels, ImageId } : state;
    return side(flatten(apart, SWARM), spec.Name);
  }
  const fields = flatten(fileState(spec), SWARM);
  const content = kind === 'config' && contentField(spec);
  fields.set('content', content || { text: MASK, exact: spec.Name });
  if (spec.Templating?.Name) fields.set('template_driver', { text: spec.Templating.Name });
  return side(fields, spec.Labels[NAME_LABEL] ?? spec.Name);
}

function contentField({ Data = '', Templating }: FileSpec): Field {
  const field = fileField(Buffer.from(Data, 'base64'));
  return Templating?.Name ? { ...field, text: unescapeFromSwarm(field.text), exact: Data } : field;
}

/** The label is the service's, not its tasks', so it restarts nothing. */
export function withSensitiveLabel<Own extends Spec>(kind: 'service' | FileKind, spec: Own, project: Project): Own {
  const mark = sensitiveMark(() => sideOf(kind, spec, new Map()).fields, project.package?.sensitive);
  return mark ? { ...spec, Labels: { ...spec.Labels, [SENSITIVE_LABEL]: mark } } : spec;
}
