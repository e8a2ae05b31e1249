import { command, formatOption, print } from '../../command.ts';
import { templatesFor } from '../open.ts';
import { printData } from '../print.ts';

const view = command('view', formatOption('yaml', 'json'))
  .description('Show the preferences')
  .action(async ({ format }, self) => {
    const { repositories, ...settings } = await templatesFor(self).config.view();
    printData(format, { apiVersion: 'v1alpha1', kind: 'Preferences', ...settings, repositories });
  });

const set = command('set')
  .description('Change the preferences')
  .option('--org <name>', "Organisation in the names of a project's images; empty to unset")
  .option('--server <host>', "Registry in the names of a project's images; empty to unset")
  .option('--feedback', "Accepted for Docker Template's sake: nothing is ever reported")
  .option('--no-feedback', 'Likewise')
  .action((flags, self) => templatesFor(self).config.set(flags));

const add = command('add <name> <location>')
  .description('Add a repository, by URL or path, ahead of the others')
  .action(async (name, location, _flags, self) => {
    const { applications, services } = await templatesFor(self).config.add(name, location);
    print(`Added the repository "${name}" (applications: ${applications.length}, services: ${services.length})\n`);
  });

const remove = command('remove <repository>')
  .alias('rm')
  .description('Remove a repository')
  .action(async (name, _flags, self) => {
    await templatesFor(self).config.remove(name);
    print(`Removed the repository "${name}"\n`);
  });

export const config = command('config').description('Show and change the preferences');
for (const subcommand of [add, remove, set, view]) config.addCommand(subcommand);
