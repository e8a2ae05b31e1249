import * as v from 'valibot';
import { checkShape, parseJson } from '../src/base/json/read.ts';
import type { Project } from '../src/compose/model.ts';
import { APP_FOLDER } from '../src/package/installer/contract.ts';
import { relocateProject } from '../src/package/installer/relocate.ts';
import { readInput } from './inputs.ts';

const text = v.nullish(v.string());
const imagesSchema = v.nullish(
  v.record(v.string(), v.object({ image: v.string(), originalImage: text, description: text })),
);

/** Gives each service whose image the bundle lists the place to which the client has moved that image. */
export function relocate(project: Project): Project {
  const relocation = read(`${APP_FOLDER}/relocation-mapping.json`, v.nullish(v.record(v.string(), v.string())));
  const images =
    read(`${APP_FOLDER}/image-map.json`, imagesSchema) ??
    read('/cnab/bundle.json', v.object({ images: imagesSchema }))?.images;
  return relocateProject(project, { images, relocation });
}

function read<Schema extends v.GenericSchema>(file: string, schema: Schema) {
  const content = readInput(file);
  return content && checkShape(parseJson(content, file), schema, file);
}
