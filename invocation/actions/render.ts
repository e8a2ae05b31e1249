import { formatCompose } from '../../src/compose/format.ts';
import { VARIABLES } from '../../src/package/installer/contract.ts';
import { parseOrchestrator } from '../../src/package/installer/orchestrators.ts';
import { formatManifests, renderManifests } from '../../src/package/manifests.ts';
import { renderPackage } from '../../src/package/render.ts';
import { loadApplication, renderOptions } from '../application.ts';
import { chosenFormat } from '../format.ts';
import { warn } from '../output.ts';
import { relocate } from '../relocation.ts';

/** Prints sensitive values too, since the result is meant to be deployed. */
export async function render(): Promise<void> {
  const format = chosenFormat(VARIABLES.renderFormat, ['yaml', 'json']);
  const app = await loadApplication();
  const project = relocate(await renderPackage(app, renderOptions(app)));
  if (parseOrchestrator(process.env[VARIABLES.orchestrator], VARIABLES.orchestrator) !== 'kubernetes') {
    process.stdout.write(formatCompose(project, format));
    return;
  }
  const installation = process.env.CNAB_INSTALLATION_NAME || undefined;
  const namespace = process.env[VARIABLES.kubernetesNamespace] || undefined;
  const objects = renderManifests(app, project, { installation, namespace, warn });
  process.stdout.write(formatManifests(objects, format));
}
