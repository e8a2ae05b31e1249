import { renderPackage } from '../../src/app/render.ts';
import { formatCompose } from '../../src/compose/format.ts';
import { VARIABLES } from '../../src/packager/contract.ts';
import { loadApplication, renderOptions } from '../application.ts';
import { chosenFormat } from '../format.ts';

export async function render(): Promise<void> {
  const format = chosenFormat(VARIABLES.renderFormat, ['yaml', 'json']);
  const app = await loadApplication();
  process.stdout.write(formatCompose(await renderPackage(app, renderOptions(app)), format));
}
