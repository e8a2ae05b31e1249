export type Challenge =
  | { readonly scheme: 'basic' }
  | { readonly scheme: 'bearer'; readonly realm: string; readonly service?: string; readonly scope?: string };

const PART = /([\w-]+)(?:\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s,]*)))?/g;

/** The best way to log in of those that a `WWW-Authenticate` header offers. */
export function parseChallenge(header = ''): Challenge | undefined {
  const schemes = new Map<string, Map<string, string>>();
  let parameters = new Map<string, string>();
  for (const [, name = '', quoted, bare] of header.matchAll(PART)) {
    const value = quoted?.replace(/\\(.)/g, '$1') ?? bare;
    if (value !== undefined) parameters.set(name.toLowerCase(), value);
    else {
      parameters = new Map();
      schemes.set(name.toLowerCase(), parameters);
    }
  }
  const bearer = schemes.get('bearer');
  if (!bearer) return schemes.has('basic') ? { scheme: 'basic' } : undefined;
  return {
    scheme: 'bearer',
    realm: bearer.get('realm') ?? '',
    service: bearer.get('service'),
    scope: bearer.get('scope'),
  };
}
