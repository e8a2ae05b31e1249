import { VARIABLES } from '../../src/package/installer/contract.ts';
import { DEFAULT_ORCHESTRATOR, TARGETS } from '../../src/package/installer/orchestrators.ts';
import { loadApplication } from '../application.ts';
import { chosenFormat } from '../inputs.ts';
import { warn } from '../output.ts';
import { renderApplication } from '../rendered-app.ts';
import { chosenOrchestrator } from '../target.ts';

/** Prints sensitive values too, since the result is meant to be deployed. */
export async function render(): Promise<void> {
  const format = chosenFormat(VARIABLES.renderFormat, ['yaml', 'json']);
  const app = await loadApplication();
  const project = await renderApplication(app);
  const translator = await TARGETS[chosenOrchestrator() ?? DEFAULT_ORCHESTRATOR].loadTranslator();
  const installation = process.env.CNAB_INSTALLATION_NAME || undefined;
  const namespace = process.env[VARIABLES.kubernetesNamespace] || undefined;
  process.stdout.write(translator.print(app, project, format, { installation, namespace, warn }));
}
