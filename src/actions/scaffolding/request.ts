import { dirname, resolve } from 'node:path';
import { StowageError } from '../../base/errors.ts';
import { statIfPresent } from '../../base/files/read.ts';
import { composeName } from '../../base/text/slug.ts';
import { runsOn, type ServiceTemplate } from '../catalog/definitions.ts';
import { checkServiceNames } from './names.ts';

type Answers = Readonly<Record<string, string>>;

export interface RequestedService {
  /** Also the name of its folder. */
  readonly name: string;
  readonly template: ServiceTemplate;
  /** What the user chose. The rest comes from `defaults`, and then from the template. */
  readonly parameters: Answers;
  /** What an application template chose. Unlike the user's, such a port is moved when it clashes. */
  readonly defaults?: Answers;
}

export interface ScaffoldRequest {
  /** The project's name, which its images and its package are named after. */
  readonly name: string;
  /** The project's folder. It need not exist, or be empty. */
  readonly path: string;
  /** The application template that the services came from, for the record. */
  readonly application?: string;
  readonly services: readonly RequestedService[];
}

/** Refuses what would otherwise fail only after the templates have run. */
export function checkRequest({ name, path, services }: ScaffoldRequest, platform = 'linux'): void {
  const invalid = (message: string, hint: string) => new StowageError(message, { code: 'invalid-value', hint });
  if (name.trim() === '') throw invalid('the project has no name', 'Give one with --name.');
  if (!canBeFolder(path)) throw invalid(`${JSON.stringify(path)} is not a folder`, 'Choose another --path.');
  checkServiceNames(services.map((service) => service.name));
  // Another template may give its Compose service any name.
  const builtIn = services.filter(({ template }) => 'builtIn' in template.source).map((service) => service.name);
  for (const one of builtIn) {
    const other = builtIn.find((each) => each !== one && composeName(each) === composeName(one));
    if (other === undefined) continue;
    const message = `${JSON.stringify(one)} and ${JSON.stringify(other)} would both be the Compose service "${composeName(one)}"`;
    throw invalid(message, 'Give them names that differ in their ASCII letters or digits.');
  }
  for (const { template } of services) {
    if (runsOn(template, platform)) continue;
    const hint = `Give --platform ${template.platforms.join(' or ')}.`;
    throw invalid(`the template "${template.name}" is not for ${platform}`, hint);
  }
}

/** Whether a path is a folder, or has no file in the way of making one. */
export function canBeFolder(path: string): boolean {
  if (path === '') return false;
  const parent = dirname(resolve(path));
  return statIfPresent(path)?.isDirectory() ?? (parent !== resolve(path) && canBeFolder(parent));
}
