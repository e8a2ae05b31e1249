import { runMain } from '../../base/report.ts';
import { runTool } from '../program.ts';
import { commands } from './commands/index.ts';
import { listOperands } from './operands.ts';

const description = 'Create projects from a library of templates';

runMain(() => runTool({ name: 'template', description, commands, listOperands }, process.argv.slice(2)));
