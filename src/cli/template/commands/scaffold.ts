import { basename, resolve } from 'node:path';
import { Option } from '@commander-js/extra-typings';
import type { Catalog } from '../../../actions/catalog/catalog.ts';
import { readPreferences } from '../../../actions/catalog/preferences.ts';
import { imageNamespace } from '../../../actions/scaffolding/names.ts';
import type { ScaffoldRequest } from '../../../actions/scaffolding/request.ts';
import { applySettings, selectServices } from '../../../actions/scaffolding/select.ts';
import type { Scaffolded } from '../../../actions/template/scaffold.ts';
import { printable } from '../../../base/text/printable.ts';
import { command, globalFlags, print, repeatable } from '../../command.ts';
import { interruption } from '../../interruption.ts';
import { reporterFor } from '../../reporter.ts';
import { design } from '../designer.ts';
import { catalogFor, configFolderOf } from '../open.ts';
import { askParameter, canAsk } from '../prompts.ts';

interface RequestFlags {
  readonly name?: string;
  readonly path?: string;
  readonly platform?: string;
  readonly set?: readonly string[];
}

const EXAMPLES = `
Examples:
  docker-template scaffold express-mysql --path shop
  docker-template scaffold express-mysql api=back --set api.externalPort=9000
  docker-template scaffold web=react api=golang redis --build --package`;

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
  .addHelpText('after', EXAMPLES)
  .action(async (templates, flags, self) => {
    const { warn, progress } = reporterFor(self);
    const { org, server } = readPreferences(configFolderOf(self));
    // Fails before the designer's questions rather than after them.
    imageNamespace({ org, server, ...flags });
    const request = await requestFor(await catalogFor(self), templates, flags);
    if (!request) return;
    const library = await import('../../../actions/template/scaffold.ts');
    const result = await library.scaffold(request, {
      org,
      server,
      ...flags,
      connection: globalFlags(self),
      ask: canAsk() ? askParameter : undefined,
      cancellation: interruption,
      warn,
      progress,
    });
    print(flags.dryRun ? listing(result) : summary(request, result));
  });

async function requestFor(
  catalog: Catalog,
  templates: readonly string[],
  flags: RequestFlags,
): Promise<ScaffoldRequest | undefined> {
  const { path = '.', name = basename(resolve(path)), set = [] } = flags;
  // The designer asks for every parameter, so it has no use for --set.
  if (templates.length === 0 && set.length === 0 && canAsk()) return design(catalog, flags);
  const { application, services } = selectServices(catalog, templates);
  return { name, path, application, services: applySettings(services, set) };
}

const listing = ({ files }: Scaffolded) =>
  files.map(({ path, overwrites }) => `${overwrites ? 'overwrite' : 'create'} ${printable(path)}\n`).join('');

function summary({ name, path }: ScaffoldRequest, { nextSteps }: Scaffolded): string {
  const next = nextSteps.length > 0 ? `\nNext:\n${nextSteps.map((step) => `  ${step}\n`).join('')}` : '';
  return `Created ${JSON.stringify(name)} in ${printable(resolve(path))}\n${next}`;
}
