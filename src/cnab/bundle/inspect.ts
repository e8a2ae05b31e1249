import type { JsonValue } from '../../base/json/value.ts';
import { printable } from '../../base/text/printable.ts';
import { countedHeading, formatTable } from '../../base/text/table.ts';
import { type Bundle, type BundleImage, type Destination, definitionOf, typesOf } from './bundle.ts';
import { declaredDependencies } from './dependencies/read.ts';
import { DEPENDENCY_HEADERS, dependencyRows, summarizeDependencies } from './dependencies/summary.ts';
import { isInternal } from './porter.ts';

/** A summary of a bundle, with no secret default. As JSON, it is what `inspect --format json` prints. */
export function inspectBundle(bundle: Bundle) {
  const { name, version, description, maintainers = [], requiredExtensions = [] } = bundle;
  const schemaOf = (declared: { readonly definition: string; readonly description?: string }) => {
    const definition = definitionOf(bundle, declared);
    const sensitive = definition.writeOnly === true;
    const values = sensitive ? {} : { default: definition.default, enum: definition.enum };
    const type = typesOf(definition).join(' or ') || 'any';
    return { description: declared.description ?? definition.description, type, sensitive, ...values };
  };
  const forUsers = <T extends { readonly definition: string }>(section: Readonly<Record<string, T>> = {}) =>
    Object.fromEntries(Object.entries(section).filter(([, declared]) => !isInternal(bundle, declared)));
  return {
    metadata: { name, version, description, maintainers },
    invocationImages: bundle.invocationImages.map(imageOf),
    images: listed(bundle.images, imageOf),
    parameters: listed(forUsers(bundle.parameters), (parameter) => ({
      ...schemaOf(parameter),
      required: parameter.required === true && definitionOf(bundle, parameter).default === undefined,
      applyTo: parameter.applyTo ?? [],
      ...destinationOf(parameter.destination),
    })),
    credentials: listed(bundle.credentials, (credential) => ({
      description: credential.description,
      required: credential.required === true,
      applyTo: credential.applyTo ?? [],
      ...destinationOf(credential),
    })),
    outputs: listed(forUsers(bundle.outputs), (output) => ({ ...schemaOf(output), applyTo: output.applyTo ?? [] })),
    actions: listed(bundle.actions, ({ title, description = title, modifies = false, stateless = false }) => ({
      description,
      modifies,
      stateless,
    })),
    ...summarizeDependencies(declaredDependencies(bundle)),
    requiredExtensions,
  };
}

const imageOf = ({ image, contentDigest }: BundleImage) => ({ image, contentDigest });
const destinationOf = ({ env, path }: Destination) => ({ env, path });

const listed = <T, U>(section: Readonly<Record<string, T>> | undefined, describe: (entry: T) => U) =>
  Object.entries(section ?? {})
    .sort(([one], [other]) => (one < other ? -1 : 1))
    .map(([name, entry]) => ({ name, ...describe(entry) }));

type Cell = JsonValue | undefined;

export function formatBundleInspection(inspection: ReturnType<typeof inspectBundle>): string {
  const { metadata, invocationImages, images, parameters, credentials, outputs, actions } = inspection;
  const maintainers = metadata.maintainers.map(({ name, email }) => (email ? `${name} <${email}>` : name)).join(', ');
  const scope = (applyTo: readonly string[]) => applyTo.join(', ') || 'all';
  const kind = (entry: { type: string; sensitive: boolean }) => `${entry.type}${entry.sensitive ? ', secret' : ''}`;
  const yes = (flag: boolean) => (flag ? 'yes' : 'no');
  const sections = [
    `${printable(metadata.name)} ${printable(metadata.version)}\n`,
    maintainers && `Maintained by: ${printable(maintainers)}\n`,
    metadata.description && `${metadata.description.trimEnd().split('\n').map(printable).join('\n')}\n`,
    table(
      ['Invocation image', 'Digest'],
      invocationImages.map((one) => [one.image, one.contentDigest]),
    ),
    table(
      ['Image', 'Reference', 'Digest'],
      images.map((one) => [one.name, one.image, one.contentDigest]),
    ),
    table(
      ['Parameter', 'Type', 'Default', 'Actions', 'Description'],
      parameters.map((one) => [
        one.name,
        kind(one),
        one.required ? '(required)' : one.default,
        scope(one.applyTo),
        one.description,
      ]),
    ),
    table(
      ['Credential', 'Required', 'Actions', 'Description'],
      credentials.map((one) => [one.name, yes(one.required), scope(one.applyTo), one.description]),
    ),
    table(
      ['Output', 'Type', 'Actions', 'Description'],
      outputs.map((one) => [one.name, kind(one), scope(one.applyTo), one.description]),
    ),
    table(
      ['Action', 'Modifies', 'Stateless', 'Description'],
      actions.map((one) => [one.name, yes(one.modifies), yes(one.stateless), one.description]),
    ),
    table(DEPENDENCY_HEADERS, dependencyRows(inspection.dependencies)),
    table(
      ['Required extension'],
      inspection.requiredExtensions.map((name) => [name]),
    ),
  ];
  return sections.filter(Boolean).join('\n');
}

function table([subject, ...others]: readonly [string, ...string[]], rows: readonly (readonly Cell[])[]): string {
  if (rows.length === 0) return '';
  const headers = [countedHeading(subject, rows.length), ...others];
  const cells = rows.map((row) =>
    row.map((cell = '') => printable(typeof cell === 'string' ? cell : JSON.stringify(cell))),
  );
  return formatTable([headers, headers.map((header) => '-'.repeat(header.length)), ...cells], { minWidth: 0, gap: 1 });
}
