import * as v from 'valibot';
import { checkShape, parseJson } from '../src/base/json/read.ts';
import { BUNDLE_FILE, IMAGE_MAP_FILE, RELOCATION_FILE } from '../src/cnab/action/paths.ts';
import { relocateProject } from '../src/compose/images/relocate.ts';
import type { Project } from '../src/compose/model.ts';
import { readAttachment } from '../src/package/files.ts';
import type { AppPackage } from '../src/package/package.ts';
import { renderAndAudit } from '../src/package/unused/audit.ts';
import { loadApplication, renderOptions } from './application.ts';
import { sharedLogins, suppliedSecret } from './credentials.ts';
import { readInput } from './inputs.ts';
import type { RenderedApp } from './orchestrator.ts';

/** This image's package, rendered with the operation's parameters and credentials. */
export async function loadRenderedApp(): Promise<RenderedApp> {
  const app = await loadApplication();
  const project = await renderApplication(app);
  const readFile = (path: string) => readAttachment(app, path);
  return { application: app.metadata, project, readFile, suppliedSecret, registryAuth: sharedLogins() };
}

export async function renderApplication(app: AppPackage): Promise<Project> {
  return relocate(await renderAndAudit(app, renderOptions(app)));
}

const text = v.nullish(v.string());
const imagesSchema = v.nullish(
  v.record(v.string(), v.object({ image: v.string(), originalImage: text, description: text })),
);

/** Points each service at the registry to which the client has copied its image, if it has. */
function relocate(project: Project): Project {
  const relocation = readJsonInput(RELOCATION_FILE, v.nullish(v.record(v.string(), v.string())));
  const images =
    readJsonInput(IMAGE_MAP_FILE, imagesSchema) ??
    readJsonInput(BUNDLE_FILE, v.object({ images: imagesSchema }))?.images;
  return relocateProject(project, { images, relocation });
}

function readJsonInput<Schema extends v.GenericSchema>(file: string, schema: Schema) {
  const content = readInput(file);
  return content && checkShape(parseJson(content, file), schema, file);
}
