import { INTERPOLATOR_IMAGE } from '../../../clients/base-images/names.ts';
import { command, globalFlags, print } from '../../command.ts';
import { reporterFor } from '../../reporter.ts';
import { configFolderOf } from '../open.ts';

export const baseImage = command('base-image')
  .description('Build the interpolator image if the engine lacks it, and print its name')
  .action(async (_flags, self) => {
    const [{ ensureBaseImage }, { INTERPOLATOR }, { connect }, { resolveContext }] = await Promise.all([
      import('../../../clients/base-images/ensure.ts'),
      import('../../../clients/base-images/kinds.ts'),
      import('../../../clients/docker/engine.ts'),
      import('../../../clients/docker/target.ts'),
    ]);
    const engine = await connect(resolveContext(globalFlags(self)).endpoint);
    const { progress } = reporterFor(self);
    await ensureBaseImage(INTERPOLATOR, { engine, configFolder: configFolderOf(self), progress });
    print(`${INTERPOLATOR_IMAGE}\n`);
  });
