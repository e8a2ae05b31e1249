import type { OperandLister } from '../completion/candidates.ts';
import { openRuntime } from './open.ts';

export const listOperands: OperandLister = async (operand, command) => {
  if (operand !== 'installation') return [];
  const { runtime, host } = await openRuntime(command);
  return (await runtime.list(host, {})).map(({ name }) => name);
};
