import { Option } from '@commander-js/extra-typings';
import { STACK_VERSIONS } from '../../../compose/translate/helm/stack.ts';
import { command } from '../../command.ts';
import {
  buildOf,
  composeFilesOption,
  namingOptions,
  referenceOf,
  referenceOptions,
  valueOptions,
  valuesOf,
} from '../flags.ts';
import { runtimeFor } from '../open.ts';

export const helm = command('helm [application]', valueOptions(), namingOptions(), referenceOptions())
  .description('Write a Helm chart in which the parameters are values')
  .addOption(composeFilesOption())
  .option('-r, --render', 'Build the parameters into the templates')
  .addOption(
    new Option('--stack-version <version>', 'Write a Stack for the Compose controller').choices(STACK_VERSIONS),
  )
  .action(async (application, flags, self) => {
    const { composeFiles, render, stackVersion } = flags;
    await runtimeFor(self).helm(application, {
      ...valuesOf(flags),
      ...referenceOf(flags),
      ...buildOf(flags),
      composeFiles,
      render,
      stackVersion,
    });
  });
