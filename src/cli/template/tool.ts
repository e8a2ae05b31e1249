import type { Tool } from '../program.ts';
import { commands } from './commands/index.ts';
import { guide } from './guide.ts';
import { listOperands } from './operands.ts';

export const tool: Tool = {
  name: 'template',
  description: 'Create projects from a library of templates',
  commands,
  guide,
  listOperands,
};
