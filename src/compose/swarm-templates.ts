import type { Problem } from '../base/errors.ts';
import { type Action, actionsIn, namesTask, swarmActions } from '../templating/swarm/actions.ts';
import { escapeForSwarm } from '../templating/swarm/escape.ts';
import type { TemplateUse } from '../templating/swarm/judge.ts';
import type { KeyPath, Project } from './model.ts';
import { formatPath } from './schema/cursor.ts';

/** The Swarm templates that the Compose file wrote in the text at a key. A parameter's braces make none. */
export function templatesAt(project: Project, path: KeyPath, text: string, use: TemplateUse = 'field'): Action[] {
  return text.includes('{{') ? swarmActions(project.asWritten(path, text), use) : [];
}

/** What to give Swarm for the text at a key, so that it expands the file's templates and nothing else. */
export const swarmText = (project: Project, path: KeyPath, text: string, use?: TemplateUse): string =>
  escapeForSwarm(text, templatesAt(project, path, text, use));

/** A template that names the task but is not valid was most likely mistyped. */
export function mistypedTemplates(project: Project): Problem[] {
  return expandedFields(project).flatMap(([path, text]) => {
    if (!actionsIn(text).some(namesTask)) return [];
    const valid = new Set(templatesAt(project, path, text).map(({ start }) => start));
    if (actionsIn(project.asWritten(path, text)).every((each) => valid.has(each.start) || !namesTask(each))) return [];
    return {
      message: `${formatPath(path)} holds a "{{" that is no valid Swarm template, so it stays text`,
      place: project.placeOf(path),
      hint: 'Valid ones are such as {{.Task.Slot}}, {{.Node.Hostname}} and {{index .Service.Labels "name"}}.',
    };
  });
}

/** The keys of a rendered file in which `docker stack deploy` would take text for a template. */
export function textTakenForTemplates(project: Project): Problem[] {
  return expandedFields(project)
    .filter(([path, text]) => swarmText(project, path, text) !== text)
    .map(([path]) => ({
      message: `${formatPath(path)} holds "{{" as text, which "docker stack deploy" would take for a template`,
      place: project.placeOf(path),
      hint: 'Deploy it with "docker-app install", or with Compose.',
    }));
}

type Field = readonly [path: KeyPath, text: string];

/** The fields that Swarm expands, where they hold `{{`. */
function expandedFields({ services, volumes }: Project): Field[] {
  const fields: Field[] = [];
  const add = (path: KeyPath, text?: string | null) => text?.includes('{{') && fields.push([path, text]);
  const addAll = (path: KeyPath, entries?: ReadonlyMap<string, string | null>) => {
    for (const [name, text] of entries ?? []) add([...path, name], text);
  };
  for (const [key, service] of services) {
    addAll(['services', key, 'environment'], service.environment);
    add(['services', key, 'hostname'], service.hostname);
    for (const [index, { source, target, volume }] of service.volumes?.entries() ?? []) {
      const path = ['services', key, 'volumes', index];
      add([...path, 'source'], source);
      add([...path, 'target'], target);
      addAll([...path, 'volume', 'labels'], volume?.labels);
    }
  }
  for (const [key, { name, labels, driver_opts }] of volumes) {
    add(['volumes', key, 'name'], name);
    addAll(['volumes', key, 'labels'], labels);
    addAll(['volumes', key, 'driver_opts'], driver_opts);
  }
  return fields;
}
