import { runMain } from '../../base/report.ts';
import { runTool } from '../program.ts';
import { tool } from './tool.ts';

runMain(() => runTool(tool, process.argv.slice(2)));
