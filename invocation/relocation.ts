import * as v from 'valibot';
import type { Project } from '../src/compose/model.ts';
import { formatReference, tryParseReference } from '../src/docker/reference.ts';
import { checkShape, parseJson } from '../src/json/read.ts';
import { APP_FOLDER } from '../src/packager/contract.ts';
import { readInput } from './inputs.ts';

const text = v.nullish(v.string());
const imagesSchema = v.nullish(
  v.record(v.string(), v.object({ image: v.string(), originalImage: text, description: text })),
);

/** Gives each service whose image the bundle lists the place to which the client has moved that image. */
export function relocate(project: Project): Project {
  const places = newPlaces();
  const services = [...project.services].map(([name, service]) => {
    const image = service.image && places.get(identity(service.image));
    return [
      name,
      image && identity(image) !== identity(service.image ?? '') ? { ...service, image } : service,
    ] as const;
  });
  return { ...project, services: new Map(services) };
}

function newPlaces(): Map<string, string> {
  const mapping = read(`${APP_FOLDER}/relocation-mapping.json`, v.nullish(v.record(v.string(), v.string())));
  const moved = new Map(Object.entries(mapping ?? {}).map(([from, to]) => [identity(from), to]));
  const listed =
    read(`${APP_FOLDER}/image-map.json`, imagesSchema) ??
    read('/cnab/bundle.json', v.object({ images: imagesSchema }))?.images;
  if (!listed) return moved;
  return new Map(
    Object.values(listed).flatMap(({ image, originalImage, description }) => {
      // Older clients rewrite "image" itself. The description is the reference that the package has.
      const names = [image, originalImage || description || image].map(identity);
      const place = names.map((name) => moved.get(name)).find(Boolean) ?? image;
      return names.map((name) => [name, place] as const);
    }),
  );
}

function read<Schema extends v.GenericSchema>(file: string, schema: Schema) {
  const content = readInput(file);
  return content && checkShape(parseJson(content, file), schema, file);
}

/** `nginx` and `docker.io/library/nginx:latest` are one image. */
function identity(image: string): string {
  const reference = tryParseReference(image);
  return reference
    ? formatReference(reference.digest ? reference : { ...reference, tag: reference.tag ?? 'latest' })
    : image;
}
