import { parseOrchestrator } from '../../package/installer/orchestrators.ts';
import { validatePackage } from '../../package/validate.ts';
import type { BaseHost } from '../host.ts';
import { type ApplicationOptions, openApplication } from '../share/application.ts';

export interface ValidateAppOptions extends ApplicationOptions {
  /** The target whose limits to check. By default it is `swarm`. */
  readonly orchestrator?: string;
}

/** Throws unless the application could be installed, as far as that can be told without an engine. */
export async function validate(host: BaseHost, application: string | undefined, options: ValidateAppOptions) {
  const orchestrator = parseOrchestrator(options.orchestrator, '--orchestrator');
  const opened = await openApplication(host, application, options);
  if (opened.app) {
    await validatePackage(opened.app, { ...opened.rendering, orchestrator });
    return { application: opened.reference ?? opened.app.path };
  }
  const { checkBundle } = await import('../installer/check-bundle.ts');
  await checkBundle(host, opened.bundle, options);
  return { application: application ?? opened.bundle.name };
}
