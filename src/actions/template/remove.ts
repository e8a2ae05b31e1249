import type { Warn } from '../../base/errors.ts';
import { toBytes } from '../../templating/gotemplate/bytes.ts';
import type { ServiceOutput } from '../scaffolding/assemble.ts';
import type { Path } from '../scaffolding/compose/three-way.ts';
import type { RecordedService } from '../scaffolding/record.ts';
import { withTemplates } from '../scaffolding/running.ts';
import { entryOf } from '../scaffolding/tree.ts';
import { copiedOutputs, recoverAnswers, regenerate, withAnswers } from '../updating/earlier.ts';
import {
  keepingIgnoreFiles,
  savedLines,
  unusedPasswords,
  warnOfOverrides,
  withoutDependencies,
} from '../updating/leftovers.ts';
import { openProject, recordedService, requireRecord } from '../updating/project.ts';
import { type ChangeOptions, type ChangeResult, conclude, planChanges } from '../updating/revision.ts';
import type { TemplateHost } from './host.ts';

/** Takes services that templates made out of a project. Files that were edited stay. */
export async function remove(
  host: TemplateHost,
  names: readonly string[],
  options: ChangeOptions = {},
): Promise<ChangeResult> {
  const { path = '.', network = true } = options;
  const project = openProject(host.locate(path));
  const record = requireRecord(project);
  const going = [...new Set(names)].map((name) => recordedService(record.services, name));

  return withTemplates(host, { namespace: record.namespace, network }, async (folders, context) => {
    const { warn } = context;
    const found = [...copiedOutputs(record), ...(await regenerate(project, record.services, folders, context))];
    const secrets = recoverAnswers(project, record, found);
    const outputs = record.services.flatMap((service) => {
      const output = found.find(({ name }) => name === service.name);
      return output ? withAnswers(output, secrets) : going.includes(service) ? standIn(service, warn) : [];
    });
    const before = { ...record, hasReadme: record.readme === 'true', outputs };
    const after = { ...before, outputs: outputs.filter(({ name }) => !names.includes(name)) };

    const edited = new Map<string, readonly string[]>();
    const settle = ([section, key = '', ...rest]: Path, lines: readonly string[]) => {
      if (section !== 'services' || rest.length > 0) return 'ours' as const;
      if (lines.length > 0 && !edited.has(key)) edited.set(key, lines);
      return 'theirs' as const;
    };
    const finish = (text: string) => withoutDependencies(text, project, warn);
    const changes = planChanges(project, {
      before,
      after,
      secrets,
      isBaseWhole: true,
      isAllGenerated: false,
      settle,
      finish,
      warn,
    });
    warnOfOverrides(project, changes, warn);
    const all = [...changes, ...unusedPasswords(project, going, changes), ...savedLines(project, going, edited, warn)];
    const services = record.services.filter((service) => !going.includes(service));
    context.signal.throwIfAborted();
    return conclude(
      project,
      { changes: keepingIgnoreFiles(project, going, all), record: { ...record, services }, secrets },
      options.dryRun,
    );
  });
}

/** With its old template gone, only its entry in the Compose file can be told from the owner's work. */
function standIn({ name, serviceId }: RecordedService, warn: Warn): ServiceOutput {
  warn({ message: `the files of ${name} stay, as the template that made them is no longer to be had` });
  const fragment = entryOf(JSON.stringify({ services: { [name]: { image: '' } } }));
  return { name, serviceId, files: new Map([[toBytes(`${name}/compose.yaml`), fragment]]) };
}
