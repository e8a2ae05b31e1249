import type { Command } from 'commander';
import type { Catalog } from '../../actions/catalog/catalog.ts';
import { openCatalog } from '../../actions/catalog/open.ts';
import { configFolder } from '../../clients/docker/config.ts';
import type { GlobalFlags } from '../global-flags.ts';
import { reporterFor } from '../reporter.ts';

export const configFolderOf = (command: Command): string => configFolder(command.optsWithGlobals<GlobalFlags>().config);

export const catalogFor = (command: Command): Promise<Catalog> =>
  openCatalog({ configFolder: configFolderOf(command), warn: reporterFor(command).warn });
