import type { OperandLister } from '../completion/candidates.ts';
import { templatesFor } from './open.ts';

/** Never waits for the network: a remote repository's names are those last seen. */
export const listOperands: OperandLister = async (operand, command) => {
  const templates = templatesFor(command, { reporter: {} });
  if (operand === 'repository') return (await templates.config.view()).repositories.map(({ name }) => name);
  if (operand !== 'template' && command.name() !== 'scaffold') return [];
  return [...new Set((await templates.list({ offline: true })).map(({ name }) => name))];
};
