import { Option } from '@commander-js/extra-typings';
import { writeFileAtomic } from '../../../base/files/atomic.ts';
import { ORCHESTRATORS } from '../../../package/installer/orchestrators.ts';
import { command, print } from '../../command.ts';
import { reporterFor } from '../../reporter.ts';
import {
  buildOf,
  composeFilesOption,
  namespaceOptions,
  namingOptions,
  orchestratorOption,
  referenceOf,
  referenceOptions,
  valueOptions,
  valuesOf,
} from '../flags.ts';
import { runtimeFor } from '../open.ts';

export const render = command(
  'render [application]',
  valueOptions(),
  orchestratorOption('--orchestrator <name>', 'With kubernetes, print manifests instead'),
  namespaceOptions('Namespace to write into the manifests'),
  namingOptions(),
  referenceOptions(),
)
  .description('Print the Compose file with its parameters filled in')
  .addOption(composeFilesOption())
  .option('-o, --output <file>', 'File to write, or - for standard output', '-')
  .addOption(new Option('--formatter <format>', 'Output format').choices(['yaml', 'json']).default('yaml'))
  .option('--name <name>', "Installation name to write into the manifests (default: the application's)")
  .action(async (application, flags, self) => {
    const { output, formatter: format, composeFiles, orchestrator, kubernetesNamespace, name } = flags;
    // On install, -o names the orchestrator.
    if (ORCHESTRATORS.some((known) => known === output)) {
      const message = `-o names the output file, so this writes the file "${output}"`;
      reporterFor(self).warn({ message, hint: `Did you mean --orchestrator ${output}?` });
    }
    const text = await runtimeFor(self, { orchestrator, kubernetesNamespace }).render(application, {
      ...valuesOf(flags),
      ...referenceOf(flags),
      ...buildOf(flags),
      format,
      composeFiles,
      name,
    });
    if (output === '-') print(text);
    else await writeFileAtomic(output, text);
  });
