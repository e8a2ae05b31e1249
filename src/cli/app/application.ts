import { join } from 'node:path';
import type { Command } from 'commander';
import { configFolder } from '../../docker/config.ts';
import type { GlobalFlags } from '../global-flags.ts';

/** The bundle that an argument names, if it is no package. It reads no context and needs no engine. */
export async function openBundle(argument: string | undefined, command: Command) {
  if (!argument || /\.dockerapp\/?$/.test(argument)) return undefined;
  const { BundleStore } = await import('../../bundle/store.ts');
  const { findBundle } = await import('../../runtime/source.ts');
  const folder = configFolder(command.optsWithGlobals<GlobalFlags>().config);
  return findBundle({ bundles: new BundleStore(join(folder, 'app', 'bundles')) }, argument);
}
