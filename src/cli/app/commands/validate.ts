import { validatePackage } from '../../../app/validate.ts';
import { command, print } from '../../command.ts';
import { valueOptions } from '../flags.ts';
import { openPackage, renderOptionsOf } from '../open.ts';

export const validate = command('validate [application]', valueOptions())
  .description('Check that an application renders, and holds the files that it needs')
  .action(async (application, _flags, self) => {
    const app = await openPackage(application);
    await validatePackage(app, renderOptionsOf(app, self));
    print(`Validated ${JSON.stringify(app.path)}\n`);
  });
