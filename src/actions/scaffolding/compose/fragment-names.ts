import type { Problem } from '../../../base/errors.ts';
import { decodeText } from '../../../base/text/decode.ts';
import type { SourceText } from '../../../base/yaml/tree.ts';
import { fromBytes, toBytes } from '../../../templating/gotemplate/bytes.ts';
import type { Tree } from '../tree.ts';

/** A service's own Compose file, the one that Compose would merge over it, and the one for production. */
export const ROLES = { main: '', override: '.override', production: '.production' } as const;
export type Role = keyof typeof ROLES;

/** All that one service's template wrote. */
export interface Output {
  readonly name: string;
  readonly files: Tree;
}

/** A template that has two of these names has always been read by the first. */
const pathsOf = ({ name, files }: Output, role: Role) =>
  ['docker-compose', 'compose']
    .flatMap((stem) => ['yaml', 'yml'].map((ending) => toBytes(`${name}/${stem}${ROLES[role]}.${ending}`)))
    .filter((path) => files.get(path)?.kind === 'file');

export function fragmentOf(output: Output, role: Role): SourceText | undefined {
  const [path = ''] = pathsOf(output, role);
  const content = output.files.get(path)?.read?.();
  return content && { file: fromBytes(path), text: decodeText(content, fromBytes(path)) };
}

const roles = Object.keys(ROLES) as Role[];

export const fragmentPaths = (output: Output): string[] => roles.flatMap((role) => pathsOf(output, role).slice(0, 1));

export const unreadFragments = (output: Output): Problem[] =>
  roles.flatMap((role) => {
    const [first = '', ...others] = pathsOf(output, role).map(fromBytes);
    return others.map((path) => ({
      message: `${path} is not merged, as there is ${first}`,
      hint: "Tell the template's author.",
    }));
  });
