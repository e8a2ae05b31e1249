import { runMain } from '../../base/report.ts';
import { runTool } from '../program.ts';
import { commands } from './commands/index.ts';
import { listOperands } from './operands.ts';

const description = 'Build, share and install Application Packages';
const otherNames = { run: 'install', update: 'upgrade', rm: 'uninstall', build: 'bundle' };

runMain(() => runTool({ name: 'app', description, commands, otherNames, listOperands }, process.argv.slice(2)));
