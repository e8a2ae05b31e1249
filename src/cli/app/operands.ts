import type { OperandLister } from '../completion/candidates.ts';
import { runtimeWithStore } from './open.ts';

export const listOperands: OperandLister = async (operand, command, [installation = '', ...named]) => {
  if (operand === 'installation') return (await runtimeWithStore(command).list()).map(({ name }) => name);
  if (operand !== 'service') return [];
  // The records know the services, and answer sooner than the cluster would.
  const history = await runtimeWithStore(command)
    .history(installation)
    .catch(() => []);
  return Object.keys(history.findLast(({ images }) => images)?.images ?? {}).filter((key) => !named.includes(key));
};
