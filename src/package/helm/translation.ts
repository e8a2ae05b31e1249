import { sha256 } from '../../base/digest.ts';
import type { Warn } from '../../base/errors.ts';
import type { Substitution } from '../../compose/options.ts';
import { EXTRA_TITLE, RELEASE, type Translated } from '../../compose/translate/helm/input.ts';
import { keepingData } from '../../compose/translate/helm/lifecycle.ts';
import { type StackVersion, stackObject } from '../../compose/translate/helm/stack.ts';
import { stackOmissions } from '../../compose/translate/helm/stack-omissions.ts';
import type { Values } from '../../compose/translate/helm/term.ts';
import { translateManifests } from '../../compose/translate/kubernetes/manifests.ts';
import { objectName } from '../../compose/translate/kubernetes/names.ts';
import { problemAt } from '../../compose/translate/problem.ts';
import { readAttachment } from '../files.ts';
import type { AppPackage } from '../package.ts';
import { type RenderSettings, renderPackage } from '../render.ts';

export interface ChartOptions extends Omit<RenderSettings, 'allowMissing'> {
  /** Writes the one object of the Compose controller instead of plain objects. */
  readonly stackVersion?: StackVersion;
  /** Builds every parameter into the templates. */
  readonly render?: boolean;
}

/** The group of values that holds Compose secrets. It is renamed if the application has a parameter of that name. */
function secretsGroup(app: AppPackage): string {
  const taken = new Set([...app.parameters.keys()].map((name) => name.split('.')[0]));
  let group = 'secrets';
  while (taken.has(group)) group = `compose_${group}`;
  return group;
}

export const secretInput = (app: AppPackage, key: string) => `${secretsGroup(app)}.${key.replaceAll('.', '_')}`;

export function projectWith(app: AppPackage, options: ChartOptions, values: Values, warn: Warn) {
  const overrides = new Map(options.overrides);
  for (const [name, value] of values) {
    if (app.parameters.has(name) && value !== (overrides.get(name)?.value ?? app.parameters.get(name))) {
      overrides.set(name, { value });
    }
  }
  return renderPackage(app, { ...options, overrides, warn });
}

/** The objects that the chart must give for these values, by the title of the template that each goes in. */
export async function translateWith(app: AppPackage, options: ChartOptions, values: Values, warn: Warn) {
  const substitutions: Substitution[] = [];
  const onSubstitution = (substitution: Substitution) => void substitutions.push(substitution);
  const project = await projectWith(app, { ...options, onSubstitution }, values, warn);
  const digested: string[] = [];
  const serviceKeys = new Map<string, string>();
  const outcome = (objects: object, withClaims = project): Translated => ({
    project,
    withClaims,
    substitutions,
    objects: JSON.parse(JSON.stringify(objects)),
    serviceKeys,
    digested,
  });
  if (options.stackVersion === 'v1beta2') for (const omission of stackOmissions(project)) warn(omission);
  if (options.stackVersion) return outcome({ stack: stackObject(project, app.metadata.name, options.stackVersion) });

  const installation = values.get(RELEASE) ?? app.metadata.name;
  const { objects, extras, withClaims } = translateManifests(project, {
    installation,
    application: app.metadata,
    readFile: (path) => readAttachment(app, path),
    // Given this way, a secret with no value is no error, and is left for someone else to provide.
    liveSecret(name) {
      const [key] = [...project.secrets].find((entry) => objectName(installation, ...entry) === name) ?? [];
      const value = key && values.get(secretInput(app, key));
      return value ? { metadata: {}, data: { value: Buffer.from(value).toString('base64') } } : undefined;
    },
    checksum(content) {
      digested.push(content.toString());
      return sha256(content);
    },
    warn,
  });
  const titled = new Map<string, object>();
  for (const { path, object } of objects) {
    const stem = `${object.kind.toLowerCase()}-${path
      .filter((step) => step !== 'x-kubernetes')
      .slice(1, 3)
      .join('-')}`;
    let title = stem;
    for (let count = 2; titled.has(title); count++) title = `${stem}-${count}`;
    titled.set(title, keepingData(object));
    if (path[0] === 'services') serviceKeys.set(title, String(path[1]));
  }
  for (const [index, { path, object }] of extras.entries()) {
    titled.set(`${EXTRA_TITLE}${index + 1}-${object.kind.toLowerCase()}`, keepingData(object));
    if (object.kind !== 'CustomResourceDefinition') continue;
    const complaint = `has the definition ${object.metadata.name}, and Helm cannot install objects of that kind with it`;
    warn(problemAt(project, path, complaint, "Move it to the chart's folder crds."));
  }
  return outcome(Object.fromEntries(titled), withClaims);
}
