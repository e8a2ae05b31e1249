import { MASK, Redactor } from '../base/text/redactor.ts';
import { countedHeading, formatTable } from '../base/text/table.ts';
import {
  DEPENDENCY_HEADERS,
  type DependencySummary,
  dependencyRows,
  summarizeDependencies,
} from '../cnab/bundle/dependencies/summary.ts';
import type { Variable } from '../compose/load.ts';
import type { Project, Service } from '../compose/model.ts';
import type { AppPackage, Metadata, ParameterValue } from './package.ts';
import { withMembers } from './parameters/values.ts';
import { type RenderSettings, renderPackage } from './render.ts';
import { sensitiveTexts } from './sensitive.ts';
import { unknownProfiles } from './unused/compose.ts';
import { gatherEvidence } from './unused/evidence.ts';

/** A summary of a package. As JSON, it is what `inspect --format json` prints. */
interface Inspection {
  readonly metadata: Metadata;
  readonly services: readonly { name: string; replicas: number; ports: string; image: string }[];
  readonly networks: readonly string[];
  readonly volumes: readonly string[];
  readonly secrets: readonly string[];
  /** Null for one that must be given. */
  readonly parameters: Readonly<Record<string, ParameterValue | null>>;
  /** Those that need not be given and have no value. It is left out if there are none. */
  readonly optionalParameters?: readonly string[];
  readonly attachments: readonly { path: string; size: number }[];
  readonly dependencies?: readonly DependencySummary[];
}

/** Works while a parameter that must be given has no value. */
export async function inspectPackage(
  app: AppPackage,
  options: Omit<RenderSettings, 'allowMissing'>,
): Promise<Inspection> {
  const settings = { ...options, allowMissing: true };
  const project = await renderPackage(app, settings);
  if (options.profiles?.length) {
    const evidence = await gatherEvidence(app, settings, { project, substitutions: [] });
    for (const warning of unknownProfiles(evidence)) options.warn(warning);
  }
  return summarize(app, project, options.overrides);
}

function summarize(app: AppPackage, project: Project, overrides?: ReadonlyMap<string, Variable>): Inspection {
  const redactor = new Redactor(sensitiveTexts(app, overrides));
  const shown = (name: string, value: ParameterValue | null) =>
    value !== null && app.sensitive.has(name) ? MASK : value;
  const names = (section: ReadonlyMap<string, unknown>) => [...section.keys()].sort();
  // A derived value may hold a sensitive one, so its template is shown.
  const further = [...app.optional].map(([name, template]) => [name, overrides?.get(name)?.value ?? template] as const);
  const unset = further.filter(([, value]) => value === null).map(([name]) => name);
  return {
    metadata: app.metadata,
    services: [...project.services].sort(byName).map(([name, service]) => ({
      name,
      replicas: service.deploy?.replicas ?? service.scale ?? 1,
      ports: redactor.text(publishedPorts(service)),
      image: redactor.text(service.image ?? ''),
    })),
    networks: names(project.networks),
    volumes: names(project.volumes),
    secrets: names(project.secrets),
    parameters: Object.fromEntries(
      [...app.parameters, ...further.filter(([, value]) => value !== null)].map(([name, value]) => [
        name,
        shown(name, overrides?.get(name)?.value ?? value),
      ]),
    ),
    ...(unset.length > 0 && { optionalParameters: unset }),
    attachments: app.attachments.map(({ path, size }) => ({ path, size })),
    ...summarizeDependencies(app.dependencies ?? []),
  };
}

export function formatInspection(inspection: Inspection): string {
  const { metadata, services, networks, volumes, secrets, parameters, attachments } = inspection;
  const maintainers = metadata.maintainers.map(({ name, email }) => (email ? `${name} <${email}>` : name)).join(', ');
  const column = (names: readonly string[]) => names.map((name) => [name]);
  const serviceRows = services.map(({ name, replicas, ports, image }) => [name, String(replicas), ports, image]);
  const attachmentRows = attachments.map(({ path, size }) => [path, compactSize(size)]);
  const unsetRows = (inspection.optionalParameters ?? []).map((name): [string, string] => [name, '(unset)']);
  const sections = [
    `${metadata.name} ${metadata.version}\n`,
    maintainers && `Maintained by: ${maintainers}\n`,
    metadata.description && `${metadata.description}\n`,
    table(['Service', 'Replicas', 'Ports', 'Image'], serviceRows),
    table(['Network'], column(networks)),
    table(['Volume'], column(volumes)),
    table(['Secret'], column(secrets)),
    table(['Parameter', 'Value'], [...Object.entries(parameters).flatMap(parameterRows), ...unsetRows].sort(byName)),
    table(['Attachment', 'Size'], attachmentRows),
    table(DEPENDENCY_HEADERS, dependencyRows(inspection.dependencies)),
  ];
  return sections.filter(Boolean).join('\n');
}

const byName = ([a]: readonly [string, unknown], [b]: readonly [string, unknown]) => (a < b ? -1 : Number(a > b));

function table([subject, ...others]: readonly [string, ...string[]], rows: readonly (readonly string[])[]): string {
  if (rows.length === 0) return '';
  const headers = [countedHeading(subject, rows.length), ...others];
  const all = [headers, headers.map((header) => '-'.repeat(header.length)), ...rows];
  // Scripts compare this output, and in it a row keeps its padding even before an empty last cell.
  const padded = formatTable(
    all.map((row) => [...row.slice(0, -1), '|']),
    { minWidth: 0, gap: 1 },
  ).split('\n');
  return all.map((row, index) => `${padded[index]?.slice(0, -1)}${row.at(-1)}\n`).join('');
}

function parameterRows([name, value]: [string, ParameterValue | null]): [string, string][] {
  if (value === null) return [[name, '(required)']];
  const rows = [...withMembers(name, value)].filter((row): row is [string, string] => typeof row[1] === 'string');
  if (rows.length === 0) return [[name, JSON.stringify(value)]];
  return rows.map(([key, text]) => [key, /\p{Cc}/u.test(text) ? JSON.stringify(text) : text]);
}

/** In order, with runs joined: `80,8080-8082`. */
function publishedPorts({ ports = [] }: Service): string {
  const ranges: { first: number; last: number }[] = [];
  for (const port of ports.flatMap(({ published }) => published ?? []).sort((a, b) => a - b)) {
    const range = ranges.at(-1);
    if (range && range.last + 1 === port) range.last = port;
    else ranges.push({ first: port, last: port });
  }
  return ranges.map(({ first, last }) => (first === last ? first : `${first}-${last}`)).join(',');
}

/** Decimal units and four significant digits, as Docker prints sizes. */
/** Four digits and no space, as Docker App wrote sizes. */
function compactSize(bytes: number): string {
  const units = ['B', 'kB', 'MB', 'GB'];
  const power = Math.max(
    0,
    units.findLastIndex((_, index) => bytes >= 1000 ** index),
  );
  return `${Number((bytes / 1000 ** power).toPrecision(4))}${units[power]}`;
}
