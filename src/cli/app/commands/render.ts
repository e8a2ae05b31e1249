import { Option } from '@commander-js/extra-typings';
import { StowageError } from '../../../base/errors.ts';
import { formatCompose } from '../../../compose/format.ts';
import { readTextFile } from '../../../package/forms/documents.ts';
import { checkNamespace, ORCHESTRATORS } from '../../../package/installer/orchestrators.ts';
import { relocateProject } from '../../../package/installer/relocate.ts';
import { renderPackage } from '../../../package/render.ts';
import { command, repeatable } from '../../command.ts';
import { writeOutput } from '../../output.ts';
import { reporterFor } from '../../reporter.ts';
import { openApplication, referenceOptions } from '../application.ts';
import { namespaceOptions, orchestratorOption, valueOptions, valuesOf } from '../flags.ts';
import { openRuntime } from '../open.ts';

export const render = command(
  'render [application]',
  valueOptions(),
  orchestratorOption('--orchestrator <name>', 'With kubernetes, print manifests instead'),
  namespaceOptions('Namespace to write into the manifests'),
  referenceOptions(),
)
  .description('Print the Compose file with its parameters filled in')
  .addOption(repeatable('-c, --compose-files <file>', "Merge a Compose file over the package's; later files win"))
  .option('-o, --output <file>', 'File to write, or - for standard output', '-')
  .addOption(new Option('--formatter <format>', 'Output format').choices(['yaml', 'json']).default('yaml'))
  .option('--name <name>', "Installation name to write into the manifests (default: the application's)")
  .action(async (application, flags, self) => {
    // On install, -o names the orchestrator.
    if (ORCHESTRATORS.some((name) => name === flags.output)) {
      const message = `-o names the output file, so this writes the file "${flags.output}"`;
      reporterFor(self).warn({ message, hint: `Did you mean --orchestrator ${flags.output}?` });
    }
    const source = await openApplication(application, self);
    if (!source.app) {
      if (flags.composeFiles) throw new StowageError('--compose-files is for packages, and this is a bundle');
      const { runtime, host } = await openRuntime(self);
      const { orchestrator, kubernetesNamespace, name, formatter: format } = flags;
      const options = { ...valuesOf(flags), orchestrator, kubernetesNamespace, name, format };
      return writeOutput(flags.output, await runtime.renderBundle(host, source, options));
    }
    const { app, options, moves } = source;
    const overlays = (flags.composeFiles ?? []).map((file: string) => readTextFile(file));
    const rendered = await renderPackage(app, { ...options, overlays });
    const project = moves ? relocateProject(rendered, moves) : rendered;
    if (flags.orchestrator !== 'kubernetes') {
      if (flags.name || flags.kubernetesNamespace) {
        throw new StowageError('a name and a namespace are only for manifests', {
          hint: 'Add --orchestrator kubernetes.',
        });
      }
      return writeOutput(flags.output, formatCompose(project, flags.formatter));
    }
    const { formatManifests, renderManifests } = await import('../../../package/translators/kubernetes.ts');
    const namespace = flags.kubernetesNamespace && checkNamespace(flags.kubernetesNamespace);
    const objects = renderManifests(app, project, { installation: flags.name, namespace, warn: options.warn });
    await writeOutput(flags.output, formatManifests(objects, flags.formatter));
  });
