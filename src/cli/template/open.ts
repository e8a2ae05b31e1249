import type { Catalog } from '../../actions/catalog/catalog.ts';
import { openCatalog } from '../../actions/catalog/open.ts';
import { configFolder } from '../../clients/docker/config.ts';
import { type AnyCommand, globalFlags } from '../command.ts';
import { reporterFor } from '../reporter.ts';

export const configFolderOf = (command: AnyCommand): string => configFolder(globalFlags(command).config);

export const catalogFor = (command: AnyCommand): Promise<Catalog> =>
  openCatalog({ configFolder: configFolderOf(command), warn: reporterFor(command).warn });
