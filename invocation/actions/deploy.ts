import { readAttachment } from '../../src/app/files.ts';
import { renderPackage } from '../../src/app/render.ts';
import { loadApplication, renderOptions } from '../application.ts';
import { sharedLogins, suppliedSecret } from '../credentials.ts';
import { relocate } from '../relocation.ts';
import { openTarget } from '../target.ts';

/** Install and upgrade are one: make what is live match the package, so either can be run again after a failure. */
export async function deploy(): Promise<void> {
  const app = await loadApplication();
  const project = relocate(await renderPackage(app, renderOptions(app)));
  const target = await openTarget();
  const readFile = (path: string) => readAttachment(app, path);
  const wanted = { application: app.metadata, project, readFile, suppliedSecret, registryAuth: sharedLogins() };
  await target.apply(await target.plan(wanted));
}
