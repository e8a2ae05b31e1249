import { addRepository, removeRepository, setPreferences } from '../../../actions/catalog/edit-preferences.ts';
import { withoutSecrets } from '../../../actions/catalog/location.ts';
import { readPreferences } from '../../../actions/catalog/preferences.ts';
import { loadRepository } from '../../../actions/catalog/repository.ts';
import { imageNamespace } from '../../../actions/scaffolding/names.ts';
import { StowageError } from '../../../base/errors.ts';
import { command, formatOption, print } from '../../command.ts';
import { reporterFor } from '../../reporter.ts';
import { configFolderOf } from '../open.ts';
import { printData } from '../print.ts';

const view = command('view', formatOption('yaml', 'json'))
  .description('Show the preferences')
  .action((flags, self) => {
    const { repositories, ...settings } = readPreferences(configFolderOf(self));
    const shown = repositories.map(({ name, url }) => ({ name, url: withoutSecrets(url) }));
    printData(flags.format, { apiVersion: 'v1alpha1', kind: 'Preferences', ...settings, repositories: shown });
  });

const set = command('set')
  .description('Change the preferences')
  .option('--org <name>', "Organisation in the names of a project's images; empty to unset")
  .option('--server <host>', "Registry in the names of a project's images; empty to unset")
  .option('--feedback', "Accepted for Docker Template's sake: nothing is ever reported")
  .option('--no-feedback', 'Likewise')
  .action(async ({ org, server, feedback }, self) => {
    if ((org ?? server ?? feedback) === undefined) {
      throw new StowageError('nothing to set', { hint: 'Give --org or --server.' });
    }
    // Fails now for what would fail every later scaffold.
    imageNamespace({ org, server });
    await setPreferences(configFolderOf(self), {
      org,
      server,
      disableFeedback: feedback === undefined ? undefined : !feedback,
    });
  });

const add = command('add <name> <location>')
  .description('Add a repository, by URL or path, ahead of the others')
  .action(async (name, location, _flags, self) => {
    const configFolder = configFolderOf(self);
    const repository = await addRepository(configFolder, name, location);
    const { applications, services } = await loadRepository(repository, { configFolder, warn: reporterFor(self).warn });
    print(`Added the repository "${name}" (applications: ${applications.length}, services: ${services.length})\n`);
  });

const remove = command('remove <repository>')
  .alias('rm')
  .description('Remove a repository')
  .action(async (name, _flags, self) => {
    await removeRepository(configFolderOf(self), name);
    print(`Removed the repository "${name}"\n`);
  });

export const config = command('config').description('Show and change the preferences');
for (const subcommand of [add, remove, set, view]) config.addCommand(subcommand);
