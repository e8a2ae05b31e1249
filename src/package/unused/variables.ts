import { passedOnTo } from '../dependencies.ts';
import { readAttachment } from '../files.ts';
import { groupsOf } from '../parameters/values.ts';
import type { Evidence } from './evidence.ts';

/** Answers for a dotted name. */
type Lookup = (name: string) => boolean;

/** A name counts as used along with what it lies in and what lies in it: `hosts` and `hosts.0`. */
function overlapping(names: Iterable<string>): Lookup {
  const used = new Set(names);
  const around = new Set([...used].flatMap(groupsOf));
  return (name) => around.has(name) || [name, ...groupsOf(name)].some((each) => used.has(each));
}

/** A template can reach a value by any part of its name, as in `{{ with .web }}{{ .port }}`, or take them all. */
function inTemplate({ template }: Evidence): Lookup {
  const tags = template.match(/\{\{.*?\}\}/gs)?.join(' ') ?? '';
  if (/[\s({](\.|\$|this|@root)[\s)}]/.test(tags)) return () => true;
  const words = new Set(tags.match(/[\p{L}\p{N}_-]+/gu));
  return (name) => name.split('.').some((part) => words.has(part));
}

/** Whether a variable went into the services that are on, or into the choice of them. */
export function reachesProject(evidence: Evidence): Lookup {
  const { project, substitutions, options } = evidence;
  const counted = substitutions.filter(({ path: [section, service, key] = [] }) => {
    const isOff = section === 'services' && !project.services.has(String(service));
    return !isOff || key === 'x-enabled' || key === 'profiles' || key === 'extends';
  });
  // `environment: [NAME]` and a config's `environment` take a value without a substitution.
  const taken = [...project.services.values()].flatMap(({ environment = [] }) =>
    [...environment].flatMap(([name, value]) => (options.variable(name)?.value === value ? name : [])),
  );
  const passedOn = passedOnTo(evidence.app.dependencies ?? []);
  const contents = new Set<unknown>([...project.configs.values()].flatMap(({ content }) => content ?? []));
  const isSubstituted = overlapping([...counted.map(({ name }) => name), ...taken, ...passedOn]);
  const isPrinted = inTemplate(evidence);
  return (name) => isSubstituted(name) || isPrinted(name) || contents.has(options.variable(name)?.value);
}

/** Whether a variable is named anywhere, so that other values or profiles could make use of it. */
export function isNamed(evidence: Evidence): Lookup {
  const reaches = reachesProject(evidence);
  let isWritten: Lookup | undefined;
  return (name) => {
    if (reaches(name)) return true;
    isWritten ??= overlapping(writtenNames(evidence));
    return isWritten(name);
  };
}

function writtenNames({ app, scan, template }: Evidence): string[] {
  const { variables, files } = scan();
  const envFiles = files.filter(({ kind }) => kind === 'env_file' || kind === 'label_file');
  const texts = [
    template,
    ...[...app.optional.values()].map((derivation) => derivation ?? ''),
    ...envFiles.map(({ path }) => readAttachment(app, path)?.toString() ?? ''),
  ];
  // What follows a "$", or stands alone on a line. `${a-b}` may be `a` with a default.
  const loose = texts.flatMap(
    (text) => text.match(/(?<=\$\{?)[\w.-]+|(?<=^[ \t-]*(?:export )?)\w[\w.-]*(?=:?\s*$)/gm) ?? [],
  );
  return [...variables.map(({ name }) => name), ...loose.flatMap((name) => [name, name.replace(/-.*/, '')])];
}
