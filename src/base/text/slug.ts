/** A form of any name that does for an image, a package and a host. */
export function slug(name: string): string {
  const words =
    name
      .normalize('NFKD')
      .replace(/\p{M}/gu, '')
      .toLowerCase()
      .match(/[a-z0-9]+/g) ?? [];
  return (/^[a-z]/.test(words[0] ?? '') ? words : ['app', ...words]).join('-');
}

/** The name itself if Compose takes it for a service, a volume or a secret, and else its slug. */
export const composeName = (name: string): string => (/^[\w.-]+$/.test(name) ? name : slug(name));
