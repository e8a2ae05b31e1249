import { formatInspection, inspectPackage } from '../../src/package/inspect.ts';
import { VARIABLES } from '../../src/package/installer/contract.ts';
import { loadApplication, renderOptions } from '../application.ts';
import { chosenFormat } from '../inputs.ts';

export async function inspect(): Promise<void> {
  const format = chosenFormat(VARIABLES.inspectFormat, ['pretty', 'json']);
  const app = await loadApplication();
  const inspection = await inspectPackage(app, renderOptions(app));
  process.stdout.write(format === 'json' ? `${JSON.stringify(inspection, null, 2)}\n` : formatInspection(inspection));
}
