import type { Tool } from '../program.ts';
import { commands } from './commands/index.ts';
import { guide } from './guide.ts';
import { listOperands } from './operands.ts';

export const tool: Tool = {
  name: 'app',
  description: 'Deploy Compose projects to Swarm and Kubernetes, and share them as bundles',
  commands,
  guide,
  otherNames: { run: 'install', update: 'upgrade', rm: 'uninstall' },
  listOperands,
};
