import { resolve } from 'node:path';
import { startTemplate } from '../../../actions/catalog/starter.ts';
import { command, print } from '../../command.ts';
import { reporterFor } from '../../reporter.ts';

export const init = command('init <name>')
  .description('Start a service template of your own, in a folder of that name')
  .action(async (name, _flags, self) => {
    for (const path of await startTemplate(name, resolve(name))) print(`Created ${name}/${path}\n`);
    reporterFor(self).progress(
      `To try it:\n  docker-template config add ${name} ./${name}\n  docker-template scaffold ${name} --path try-${name}`,
    );
  });
