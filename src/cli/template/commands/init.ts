import { command, print } from '../../command.ts';
import { reporterFor } from '../../reporter.ts';
import { templatesFor } from '../open.ts';

export const init = command('init <name>')
  .description('Start a service template of your own, in a folder of that name')
  .action(async (name, _flags, self) => {
    const { files } = await templatesFor(self).init(name);
    for (const path of files) print(`Created ${name}/${path}\n`);
    reporterFor(self).progress(
      `To try it:\n  docker-template lint ${name}\n  docker-template config add ${name} ./${name}\n  docker-template scaffold ${name} --path try-${name}`,
    );
  });
