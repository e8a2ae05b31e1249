import type { OperandLister } from '../completion/candidates.ts';
import { runtimeWithStore } from './open.ts';

export const listOperands: OperandLister = async (operand, command) => {
  if (operand !== 'installation') return [];
  return (await runtimeWithStore(command).list()).map(({ name }) => name);
};
