import { hideFromTraces } from '../../base/stack-trace.ts';
import type { ServiceOutput } from '../scaffolding/assemble.ts';
import type { ScaffoldContext } from '../scaffolding/context.ts';
import { configured, type GeneratedService, generateServices } from '../scaffolding/generate/generate.ts';
import { README_FILE } from '../scaffolding/readme.ts';
import { type ProjectRecord, unpackCopy } from '../scaffolding/record.ts';
import { inputsOf, privateAnswers } from '../scaffolding/recording.ts';
import type { RequestedService } from '../scaffolding/request.ts';
import { markOf, type SecretAnswers } from '../scaffolding/secret-answers.ts';
import type { TempFolders } from '../scaffolding/temp-folders.ts';
import { readEntry } from '../scaffolding/tree.ts';
import { configuredAs, withAnswers } from './earlier.ts';
import type { OwnProject } from './project.ts';
import { ownServices, planChanges } from './revision.ts';

interface Update {
  readonly project: OwnProject;
  readonly record: ProjectRecord;
  readonly earlier: readonly ServiceOutput[];
  /** Each secret answer that was not given again has its mark for a value. */
  readonly services: readonly RequestedService[];
  readonly set: readonly string[];
}

/** Runs the templates with these values for the secret answers, and gives what the project would become. */
export async function planUpdate(
  update: Update,
  answers: SecretAnswers,
  folders: TempFolders,
  context: ScaffoldContext,
) {
  const { project, record, earlier, set } = update;
  const services = update.services.map((service) => {
    const filled = Object.entries(service.parameters).map(([name, value]) => {
      const key = `${service.name}.${name}`;
      return [name, value === markOf(key) ? (answers.get(key) ?? value) : value];
    });
    return { ...service, parameters: Object.fromEntries(filled) };
  });
  const secrets = new Map([...answers, ...privateAnswers(services)]);
  hideFromTraces(...secrets.values());
  const foreign = ownServices(project, earlier);
  const own = record.services.map((recorded) => {
    const service = services.find(({ name }) => name === recorded.name);
    return service ? configured(service) : configuredAs(recorded, answers);
  });
  const all = [...own, ...foreign];
  const inputs = inputsOf(record.namespace, all);
  const generated = await generateServices({ services, path: project.folder, all }, folders, context);

  // A template that writes something random would otherwise change at every update.
  const isUnchanged = ({ name, digest }: GeneratedService) =>
    set.length === 0 &&
    record.services.some((each) => each.name === name && each.digest === digest && unpackCopy(each)?.inputs === inputs);
  const changed = generated.filter((service) => !isUnchanged(service));
  const outputsOf = (fresh: readonly ServiceOutput[]) =>
    record.services.flatMap(({ name }) => {
      const old = earlier.find((each) => each.name === name);
      return fresh.find((each) => each.name === name) ?? (old ? withAnswers(old, answers) : []);
    });
  const isBuiltIn = record.services.some(({ source }) => 'builtIn' in source);
  const hasReadme = record.readme ? record.readme === 'true' : isBuiltIn && !readEntry(project.folder, README_FILE);
  const isBaseWhole = changed.every(({ name }) => earlier.some((each) => each.name === name));
  const changes = planChanges(project, {
    before: { ...record, hasReadme: record.readme === 'true', outputs: outputsOf([]) },
    after: { ...record, hasReadme, outputs: outputsOf(changed) },
    secrets: new Map([...secrets, ...answers]),
    isBaseWhole,
    isAllGenerated: foreign.length === 0 && outputsOf(changed).length === record.services.length,
    warn: context.warn,
  });
  return { changes, generated, changed, inputs, secrets, hasReadme };
}
