import { basename, resolve } from 'node:path';
import { type Problem, StowageError, type Warn } from '../../base/errors.ts';
import { isInside } from '../../base/files/tree.ts';
import { didYouMean } from '../../base/text/nearest.ts';
import { parseYaml } from '../../base/yaml/parse.ts';
import type { YamlNode } from '../../base/yaml/tree.ts';
import type {
  ApplicationTemplate,
  Choice,
  Fetched,
  Library,
  Parameter,
  ParameterType,
  ServiceTemplate,
  Template,
  TemplateSource,
} from './definitions.ts';
import { Fields, textOf } from './fields.ts';
import { ignoredInApplication, ignoredInRoot, ignoredInService } from './ignored.ts';
import { isGitAddress } from './location.ts';

interface Origin {
  readonly repository: string;
  /** What messages call the library: its path, or its URL without secrets. */
  readonly file: string;
  /** Where the library lies on this machine. Without it, no entry can point at a folder. */
  readonly folder?: string;
  readonly fetched?: Fetched;
  /** The library is the executable's own, so `source.folder` names a template inside it. */
  readonly builtIn?: boolean;
}

/** Reads a `library.yaml`. Given `warn`, a faulty entry is reported and left out; otherwise it is an error. */
export function parseLibrary(text: string, origin: Origin, warn?: Warn): Library {
  const tree = parseYaml({ file: origin.file, text });
  const root = new Fields(tree, 'a library');
  const hasContent = root.keys().some((key) => key === 'services' || key === 'templates');
  if ((root.text('kind') ?? (hasContent && 'RepositoryContent')) !== 'RepositoryContent') {
    const hint = 'A library has "kind: RepositoryContent", and lists under "services" and "templates".';
    throw root.error('this is not a library of templates', 'kind', hint);
  }
  const shared = ignoredInRoot(tree);
  const entries = <T extends Template>(
    key: string,
    read: (node: YamlNode, origin: Origin) => T,
    ignoredIn: (node: YamlNode) => Problem[],
  ) =>
    root.list(key).flatMap((node) => {
      try {
        return [{ ...read(node, origin), entry: node, ignored: [...shared, ...ignoredIn(node)] }];
      } catch (error) {
        if (!warn || !(error instanceof StowageError)) throw error;
        // A misspelt key is often the cause.
        for (const problem of ignoredIn(node)) warn(problem);
        const [problem] = error.problems;
        warn({ ...problem, message: `${problem.message}, so this template is left out` });
        return [];
      }
    });
  const isLocal = Boolean(origin.folder || origin.builtIn);
  const services = entries('services', readService, (node) => ignoredInService(node, isLocal));
  const applications = entries('templates', readApplication, ignoredInApplication);
  // No template will be in use to tell of these.
  if (services.length + applications.length === 0) for (const problem of shared) warn?.(problem);
  return { services: withoutRepeats(services), applications: withoutRepeats(applications) };
}

/** The first of each name, which then tells of the others. */
function withoutRepeats<T extends Template>(templates: readonly T[]): T[] {
  const first = new Map<string, T>();
  for (const template of templates) {
    const key = template.name.toLowerCase();
    const earlier = first.get(key);
    const repeat = {
      message: `this template is ignored, as an earlier one is named "${earlier?.name}"`,
      place: template.entry?.place,
      hint: 'Rename or remove one of them.',
    };
    first.set(key, earlier ? { ...earlier, ignored: [...(earlier.ignored ?? []), repeat] } : template);
  }
  return [...first.values()];
}

function readTemplate(entry: Fields, { repository, fetched }: Origin): Template {
  const [metadata, spec] = [entry.fields('metadata'), entry.fields('spec')];
  const name = metadata.text('name') || entry.requiredText('name');
  const platforms = [...metadata.list('platforms'), ...entry.list('platforms')];
  return {
    name,
    title: spec.text('title')?.trim() || name,
    description: spec.text('description')?.trim() ?? '',
    platforms: platforms.map((node) => textOf(node, 'a platform').toLowerCase()),
    repository,
    ...(fetched && { fetched }),
  };
}

function readService(node: YamlNode, origin: Origin): ServiceTemplate {
  const entry = new Fields(node, 'a service template');
  const spec = entry.fields('spec');
  return {
    ...readTemplate(entry, origin),
    parameters: readParameters(spec.list('parameters')),
    source: readSource(spec.fields('source'), origin),
  };
}

function readSource(source: Fields, origin: Origin): TemplateSource {
  const folder = source.text('folder');
  if (folder && origin.builtIn) return { builtIn: basename(folder) };
  const git = source.text('git');
  if (git && !isGitAddress(git)) {
    throw source.error(
      'this is not the address of a git repository',
      'git',
      'Write it as https://HOST/NAME.git#REF:FOLDER.',
    );
  }
  if (git) return { git };
  if (folder && origin.fetched && !isInside(origin.fetched.folder, resolve(origin.fetched.folder, folder))) {
    throw source.error("this folder is outside the library's own", 'folder');
  }
  if (folder && origin.folder) return { folder: resolve(origin.folder, folder) };
  if (folder && !source.text('image')) {
    throw source.error('only a library on this machine can point at a folder', 'folder', 'Give source.image.');
  }
  return { image: source.requiredText('image') };
}

function readApplication(node: YamlNode, origin: Origin): ApplicationTemplate {
  const entry = new Fields(node, 'an application template');
  const template = readTemplate(entry, origin);
  const spec = entry.fields('spec');
  const services = spec.list('services').map((item) => {
    const service = new Fields(item, 'a service');
    const serviceId = service.requiredText('serviceId');
    const given = service.fields('parameters');
    const parameters = Object.fromEntries(given.keys().map((key) => [key, given.text(key) ?? '']));
    return { name: service.text('name') || serviceId, serviceId, parameters };
  });
  if (services.length === 0) throw spec.error(`the application "${template.name}" has no services`);
  const twice = services.find(({ name }, index) => services.findIndex((other) => other.name === name) < index);
  if (twice) throw spec.error(`two services are named "${twice.name}"`, 'services');
  return { ...template, services };
}

const TYPES: readonly ParameterType[] = ['string', 'enum', 'hostPort'];

function readParameters(nodes: readonly YamlNode[]): Parameter[] {
  const parameters = new Map<string, Parameter>();
  for (const node of nodes) {
    const fields = new Fields(node, 'a parameter');
    const name = fields.requiredText('name');
    if (parameters.has(name)) throw fields.error(`the parameter "${name}" is declared twice`, 'name');
    const type = readType(fields);
    const values = fields.list('values').map(readChoice);
    if (type === 'enum' && values.length === 0) throw fields.error(`the enum "${name}" has no values`);
    const description = fields.text('description')?.trim() ?? '';
    const fronts = fields.list('emptyBehind').map((front) => textOf(front, 'an entry of emptyBehind'));
    const emptyBehind = type === 'hostPort' && fronts.length > 0 && { emptyBehind: fronts };
    parameters.set(name, {
      name,
      description,
      type,
      defaultValue: fields.text('defaultValue'),
      values,
      ...emptyBehind,
    });
  }
  return [...parameters.values()];
}

function readType(fields: Fields): ParameterType {
  const given = fields.text('type') || 'string';
  const type = TYPES.find((known) => known.toLowerCase() === given.toLowerCase());
  if (type) return type;
  throw fields.error(`type must be string, enum or hostPort, got "${given}"`, 'type', didYouMean(given, TYPES));
}

function readChoice(node: YamlNode): Choice {
  if (node.kind === 'scalar') return { value: node.text, description: '' };
  const fields = new Fields(node, 'an entry of values');
  return { value: fields.text('value') ?? fields.requiredText('value'), description: fields.text('description') ?? '' };
}
