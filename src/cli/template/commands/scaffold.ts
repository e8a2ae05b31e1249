import { Option } from '@commander-js/extra-typings';
import type { Designer, ProjectOptions, ScaffoldResult } from '../../../actions/template/scaffold.ts';
import { printable } from '../../../base/text/printable.ts';
import { command, print, repeatable } from '../../command.ts';
import { interruption } from '../../interruption.ts';
import { design } from '../designer.ts';
import { templatesFor } from '../open.ts';
import { askParameter, canAsk } from '../prompts.ts';

export const scaffold = command('scaffold [templates...]')
  .usage('[options] [APPLICATION [NEW=OLD...] | [NAME=]SERVICE...]')
  .description('Create a project from an application template or from service templates')
  .option('--name <name>', "Name of the project (default: its folder's)")
  .option('--path <folder>', 'Where to create it (default: here)')
  .addOption(
    new Option('--platform <name>', 'Platform that the templates must support')
      .choices(['linux', 'windows'])
      .default('linux'),
  )
  .option('--org <name>', "Organisation in the names of the project's images (default: from the preferences)")
  .option('--server <host>', "Registry in the names of the project's images (default: from the preferences)")
  .addOption(repeatable('-s, --set <service.parameter=value>', 'Set a parameter'))
  .option('--build', "Build the project's images")
  .option('--package', 'Also create the application package')
  .option('--force', 'Overwrite existing files')
  .option('--dry-run', 'List the files, and write none')
  .option('--no-network', "Run the templates' images without a network")
  .action(async (names, flags, self) => {
    const templates = templatesFor(self, { cancellation: interruption });
    let { dryRun }: ProjectOptions = flags;
    const designer: Designer = async (catalog) => {
      const { org, server } = await templates.config.view();
      const chosen = await design(catalog, { org, server, ...flags });
      dryRun = chosen?.options?.dryRun;
      return chosen;
    };
    // The designer asks for every parameter, so it has no use for --set.
    const result =
      names.length === 0 && !flags.set && canAsk()
        ? await templates.design(designer, flags)
        : await templates.scaffold(names, { ...flags, ask: canAsk() ? askParameter : undefined });
    if (result) print(dryRun ? listing(result) : summary(result));
  });

const listing = ({ files }: ScaffoldResult) =>
  files.map(({ path, overwrites }) => `${overwrites ? 'overwrite' : 'create'} ${printable(path)}\n`).join('');

function summary({ name, folder, nextSteps }: ScaffoldResult): string {
  const next = nextSteps.length > 0 ? `\nNext:\n${nextSteps.map((step) => `  ${step}\n`).join('')}` : '';
  return `Created ${JSON.stringify(name)} in ${printable(folder)}\n${next}`;
}
