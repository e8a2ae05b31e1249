import { StowageError } from '../../base/errors.ts';
import type { ServiceTemplate } from '../catalog/definitions.ts';
import { asAssignments } from '../inputs/assignments.ts';
import { completeAnswers } from '../scaffolding/answers.ts';
import { type ProjectRecord, type RecordedService, unpackCopy } from '../scaffolding/record.ts';
import { originOf, recordOf } from '../scaffolding/recording.ts';
import type { RequestedService } from '../scaffolding/request.ts';
import { withTemplates } from '../scaffolding/running.ts';
import { markOf } from '../scaffolding/secret-answers.ts';
import { applySettings } from '../scaffolding/select.ts';
import { otherFolders } from '../scaffolding/temp-folders.ts';
import { answersOf, copiedOutputs, recoverAnswers, regenerate, unrecordedKeys } from '../updating/earlier.ts';
import { planUpdate } from '../updating/plan-update.ts';
import { presentTemplates } from '../updating/present-templates.ts';
import { openProject, requireRecord } from '../updating/project.ts';
import {
  type ChangeOptions,
  type ChangeResult,
  checkIndependent,
  conclude,
  digestsOf,
  planPasswords,
} from '../updating/revision.ts';
import type { TemplateHost } from './host.ts';
import type { ScaffoldOptions } from './scaffold.ts';

export interface UpdateOptions extends ChangeOptions, Pick<ScaffoldOptions, 'set' | 'ask'> {
  /** `[NAME[=TEMPLATE]]` for each service to update, with the template or the address to move it to. By default all. */
  readonly services?: readonly string[];
  /** As `dryRun`, and a template that is gone is an error. */
  readonly check?: boolean;
}

/** Merges the templates' changes with the owner's edits. Where the two clash, `files` has a `conflict`. */
export async function update(host: TemplateHost, options: UpdateOptions = {}): Promise<ChangeResult> {
  const { path = '.', services: operands = [], ask, network = true, check = false } = options;
  const project = openProject(host.locate(path));
  const record = requireRecord(project);
  const templates = await presentTemplates(record, operands, host);
  const requests = [...templates].flatMap(([service, template]) => {
    if (template) return requestOf(service, template, record);
    const message = `the template "${service.serviceId}" of ${service.name} is gone, so that service is not updated`;
    const hint = `Name its new place with "docker-template update ${service.name}=TEMPLATE".`;
    if (check) throw new StowageError(message, { code: 'not-found', hint });
    host.warn({ message, hint });
    return [];
  });
  const set = asAssignments(options.set ?? [], () => false);
  const services = await completeAnswers(applySettings(requests, set), { ask, warn: host.warn });

  return withTemplates(host, { namespace: record.namespace, network, needsNewest: true }, async (folders, context) => {
    const earlier = [...copiedOutputs(record), ...(await regenerate(project, record.services, folders, context))];
    const recovered = recoverAnswers(project, record, earlier);
    const update = { project, record, earlier, services, set };
    const planned = await planUpdate(update, recovered, folders, context);
    const { changes, generated, secrets } = planned;
    const unknown = unrecordedKeys(record).filter(
      (key) => !recovered.has(key) && !set.some((pair) => pair.startsWith(`${key}=`)),
    );
    if (unknown.length > 0 && changes.length > 0) {
      const other = new Map([...recovered, ...unknown.map((key) => [key, `${markOf(key)}0`] as const)]);
      const quiet = { ...context, needsNewest: false, warn: () => {}, progress: () => {} };
      checkIndependent(changes, (await planUpdate(update, other, otherFolders(folders), quiet)).changes, unknown);
    }
    const recorded = record.services.map((service) => {
      const fresh = generated.find(({ name }) => name === service.name);
      if (!fresh) return service;
      if (!planned.changed.includes(fresh)) return { ...service, ...originOf(fresh) };
      const made = planPasswords(project, fresh);
      changes.push(...made);
      const passwords = { ...unpackCopy(service)?.passwords, ...digestsOf(made) };
      return recordOf(fresh, { staging: folders.staging, inputs: planned.inputs, secrets, passwords });
    });
    context.signal.throwIfAborted();
    const readme = planned.hasReadme ? 'true' : 'false';
    return conclude(
      project,
      { changes, record: { ...record, readme, services: recorded }, secrets },
      options.dryRun || check,
    );
  });
}

/** An answer stays, as it does when the template's default changes. One that is no longer asked for is dropped. */
function requestOf(
  service: RecordedService,
  template: ServiceTemplate,
  { application }: ProjectRecord,
): RequestedService {
  const answers = Object.entries(answersOf(service));
  const isDeclared = ([key]: readonly [string, string]) => template.parameters.some(({ name }) => name === key);
  // An application may pass what a template does not declare, and without its library a template declares nothing.
  const others = application || template.parameters.length === 0 ? answers.filter((each) => !isDeclared(each)) : [];
  return {
    name: service.name,
    template,
    parameters: Object.fromEntries([...answers.filter(isDeclared), ...others]),
    defaults: Object.fromEntries(others.map(([key]) => [key, ''])),
  };
}
