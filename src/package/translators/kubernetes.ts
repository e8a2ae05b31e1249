import { throwProblems } from '../../base/errors.ts';
import { emitYaml } from '../../base/yaml/emit.ts';
import type { Project } from '../../compose/model.ts';
import { refusedByKubernetes, tooLargeForKubernetes } from '../../compose/translate/checks/kubernetes.ts';
import type { ExtraObject } from '../../compose/translate/kubernetes/extras.ts';
import { translateManifests } from '../../compose/translate/kubernetes/manifests.ts';
import type { KubernetesObject } from '../../compose/translate/kubernetes/objects.ts';
import { readAttachment } from '../files.ts';
import type { AppPackage } from '../package.ts';
import { problemsOf, type TranslateOptions, type Translator } from './translator.ts';

type Manifest = KubernetesObject | ExtraObject;

export const refusals: Translator['refusals'] = (app, project, trial) => {
  const readFile = (path: string) => readAttachment(app, path);
  const ofObjects = problemsOf(() => {
    const { objects } = translateManifests(project, { ...trial, application: app.metadata, readFile, isInstall: true });
    throwProblems(tooLargeForKubernetes(project, objects));
  });
  return [...ofObjects, ...refusedByKubernetes(project)];
};

export const print: Translator['print'] = (app, project, format, options) =>
  formatManifests(renderManifests(app, project, options), format);

/** The objects that a rendered package gives on Kubernetes. Secrets that come at install time are left out. */
export function renderManifests(app: AppPackage, project: Project, options: TranslateOptions): Manifest[] {
  const { name, version } = app.metadata;
  const { installation = name, namespace, warn } = options;
  const readFile = (path: string) => readAttachment(app, path);
  const { objects, extras } = translateManifests(project, {
    installation,
    application: { name, version },
    readFile,
    warn,
  });
  const placed = <Own extends Manifest>(object: Own): Own =>
    namespace && !('namespace' in object.metadata)
      ? { ...object, metadata: { ...object.metadata, namespace } }
      : object;
  return [...extras, ...objects].map(({ object }) => placed(object));
}

/** A YAML stream or a JSON `List`, either of which kubectl reads. */
export function formatManifests(objects: readonly Manifest[], format: 'yaml' | 'json'): string {
  const list = JSON.stringify({ apiVersion: 'v1', kind: 'List', items: objects }, null, 2);
  return format === 'json' ? `${list}\n` : JSON.parse(list).items.map(emitYaml).join('---\n');
}
