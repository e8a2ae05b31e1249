import { readAttachment } from '../src/package/files.ts';
import { renderPackage } from '../src/package/render.ts';
import { loadApplication, renderOptions } from './application.ts';
import { sharedLogins, suppliedSecret } from './credentials.ts';
import type { Deployment } from './orchestrator.ts';
import { relocate } from './relocation.ts';

/** This image's package, rendered with the operation's parameters and credentials. */
export async function loadDeployment(): Promise<Deployment> {
  const app = await loadApplication();
  const project = relocate(await renderPackage(app, renderOptions(app)));
  const readFile = (path: string) => readAttachment(app, path);
  return { application: app.metadata, project, readFile, suppliedSecret, registryAuth: sharedLogins() };
}
