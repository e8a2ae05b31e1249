import type { Warn } from '../base/errors.ts';
import { emitYaml } from '../base/yaml/emit.ts';
import type { Project } from '../compose/model.ts';
import { translateManifests } from '../compose/translate/kubernetes/manifests.ts';
import type { KubernetesObject } from '../compose/translate/kubernetes/objects.ts';
import { readAttachment } from './files.ts';
import type { AppPackage } from './package.ts';

interface ManifestNames {
  /** By default the application's name. */
  readonly installation?: string;
  /** Without it the objects name no namespace. */
  readonly namespace?: string;
  readonly warn: Warn;
}

/** The objects that a rendered package gives on Kubernetes. Secrets that come at install time are left out. */
export function renderManifests(app: AppPackage, project: Project, options: ManifestNames): KubernetesObject[] {
  const { name, version } = app.metadata;
  const { installation = name, namespace, warn } = options;
  const readFile = (path: string) => readAttachment(app, path);
  const { objects } = translateManifests(project, { installation, application: { name, version }, readFile, warn });
  return objects.map(({ object }) => (namespace ? { ...object, metadata: { ...object.metadata, namespace } } : object));
}

/** A YAML stream or a JSON `List`, either of which kubectl reads. */
export function formatManifests(objects: readonly KubernetesObject[], format: 'yaml' | 'json'): string {
  const list = JSON.stringify({ apiVersion: 'v1', kind: 'List', items: objects }, null, 2);
  return format === 'json' ? `${list}\n` : JSON.parse(list).items.map(emitYaml).join('---\n');
}
