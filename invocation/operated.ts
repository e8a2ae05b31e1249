import { StowageError } from '../src/base/errors.ts';
import { readAttachment } from '../src/package/files.ts';
import { VARIABLES } from '../src/package/installer/contract.ts';
import { checkServiceNames } from '../src/package/installer/operating.ts';
import { loadApplication } from './application.ts';
import { concealSecrets, suppliedSecret } from './credentials.ts';
import { installedApplication } from './installed.ts';
import { stopGathering } from './output.ts';
import { claimantOf, whoseItIs } from './ownership.ts';
import { openTarget } from './target.ts';

/**
 * The start of an action on running services. It throws unless they are this installation's and the named ones exist.
 * `otherwise` says what happens if the package does not render.
 */
export async function openOperated(otherwise: string) {
  const installation = process.env.CNAB_INSTALLATION_NAME ?? '';
  const { name, project: written } = await installedApplication(otherwise);
  if (written?.secrets.size) {
    const app = await loadApplication();
    concealSecrets({ project: written, readFile: (path) => readAttachment(app, path), suppliedSecret });
  }
  const target = await openTarget();
  const services = await target.services();
  stopGathering();

  const owners = services.flatMap(({ owner }) => owner ?? []);
  const refusal = name && whoseItIs({ installation }, owners, claimantOf(name));
  if (refusal) throw new StowageError(refusal, { hint: `See "docker-app status ${installation}".` });

  const project = written && target.expand(written);
  const named = process.env[VARIABLES.services]?.split(',').filter(Boolean) ?? [];
  // A target may have changed the key to suit its names.
  const keyOf = (service: { key: string; name: string }) =>
    [...(project?.services.keys() ?? [])].find((key) => target.serviceName(key) === service.name) ?? service.key;
  const live = services.map((service) => ({ ...service, writtenKey: keyOf(service) }));
  const missing = [...(project?.services.keys() ?? [])].filter((key) => !live.some((each) => each.writtenKey === key));
  checkServiceNames(installation, named, live.length > 0 ? [...live.map((each) => each.writtenKey), ...missing] : []);
  return { installation, target, project, services: live, named, missing };
}

export const missingService = (installation: string, key: string) => ({
  message: `the service ${key} was installed, and does not exist`,
  hint: `Bring it back with "docker-app upgrade ${installation}".`,
});
