import { openCatalog } from '../../actions/catalog/open.ts';
import { readPreferences } from '../../actions/catalog/preferences.ts';
import type { OperandLister } from '../completion/candidates.ts';
import { configFolderOf } from './open.ts';

/** Never waits for the network: a remote repository's names are those last seen. */
export const listOperands: OperandLister = async (operand, command) => {
  const configFolder = configFolderOf(command);
  if (operand === 'repository') return readPreferences(configFolder).repositories.map(({ name }) => name);
  if (operand !== 'template' && command.name() !== 'scaffold') return [];
  const { applications, services } = await openCatalog({ configFolder, offline: true, warn: () => {} });
  return [...new Set([...applications, ...services].map(({ name }) => name))];
};
