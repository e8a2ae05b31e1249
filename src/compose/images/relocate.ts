import type { Project } from '../model.ts';
import { formatReference, tryParseReference } from './reference.ts';

interface ListedImage {
  readonly image: string;
  readonly originalImage?: string | null;
  readonly description?: string | null;
}

export interface Moves {
  /** The bundle's service images. */
  readonly images?: Readonly<Record<string, ListedImage>> | null;
  readonly relocation?: Readonly<Record<string, string>> | null;
}

/** Gives each service whose image the bundle lists the place to which that image was moved. */
export function relocateProject(project: Project, moves: Moves): Project {
  const places = newPlaces(moves);
  const moved = <User extends { readonly image?: string }>(user: User): User => {
    const image = user.image && places.get(identity(user.image));
    return image && identity(image) !== identity(user.image ?? '') ? { ...user, image } : user;
  };
  const services = [...project.services].map(([name, service]) => {
    const { pre_start } = service;
    return [name, moved(pre_start ? { ...service, pre_start: pre_start.map(moved) } : service)] as const;
  });
  return { ...project, services: new Map(services) };
}

function newPlaces({ images, relocation }: Moves): Map<string, string> {
  const moved = new Map(Object.entries(relocation ?? {}).map(([from, to]) => [identity(from), to]));
  if (!images) return moved;
  return new Map(
    Object.values(images).flatMap(({ image, originalImage, description }) => {
      // Older clients rewrite "image" itself. The description is the reference that the package has.
      const names = [image, originalImage || description || image].map(identity);
      const place = names.map((name) => moved.get(name)).find(Boolean) ?? image;
      return names.map((name) => [name, place] as const);
    }),
  );
}

/** `nginx` and `docker.io/library/nginx:latest` are one image. */
export function identity(image: string): string {
  const reference = tryParseReference(image);
  return reference
    ? formatReference(reference.digest ? reference : { ...reference, tag: reference.tag ?? 'latest' })
    : image;
}
