import type { Place } from '../base/errors.ts';
import type { SourceText, YamlNode } from '../base/yaml/tree.ts';
import { type Observer, readDefinition } from './files/extends.ts';
import { type ComposeFile, childOf, cursorIn, openMain, readTopLevel } from './files/file.ts';
import { envFilesOf, openInclude } from './files/includes.ts';
import type { ReadFile, Variables } from './options.ts';
import { isRelativePath, packagePath } from './paths.ts';
import { EMPTY_SCOPE } from './variables/substitute.ts';
import { type VariableUse, variablesIn } from './variables/uses.ts';

export type { VariableUse };

export interface FileUse {
  readonly kind: 'config' | 'secret' | 'env_file' | 'label_file' | 'extends' | 'include' | 'bind';
  /** Relative to the main Compose file (`conf/a.ini`, `../a`, `.`), or absolute. A bind's may be a folder. */
  readonly path: string;
  /** Whether the path stays within the main Compose file's folder. */
  readonly inside: boolean;
  /** Whether it is an error for the file to be missing. */
  readonly required: boolean;
  /** Whether a bind is mounted read-only. */
  readonly readOnly?: boolean;
  readonly place: Place;
}

export interface Scan {
  /** Every use, so a name may come several times. */
  readonly variables: readonly VariableUse[];
  readonly files: readonly FileUse[];
}

interface ScanOptions extends Partial<Variables> {
  readonly readFile: ReadFile;
}

/**
 * Finds what a Compose file needs from outside, through `extends` and `include`, in disabled services too. It needs no
 * values and validates nothing. Values that are known settle `${a-b}`, and the paths that depend on them; a path that
 * stays unknown is left out.
 */
export function scanCompose(source: SourceText, { readFile, ...known }: ScanOptions): Scan {
  const variables = new Map<string, VariableUse>();
  const files = new Map<string, FileUse>();
  const visited = new Set<string>();

  const addVariable = (use: VariableUse) => variables.set(JSON.stringify(use), use);
  const addFile = (kind: FileUse['kind'], path: string, place: Place, required = true, readOnly?: boolean) => {
    const inside = packagePath(path);
    const use = { kind, path: inside ?? path, inside: inside !== undefined, required, readOnly, place };
    files.set(JSON.stringify(use), use);
  };
  const addVariablesIn = (node: YamlNode, { scope }: ComposeFile) => variablesIn(node, scope).forEach(addVariable);

  const scanService =
    (name: string): Observer =>
    (file, node, { extends: link, env_file = [], label_file = [], volumes = [], environment = [] }) => {
      const placeOf = (key: string, item?: object) =>
        (file.findings.sourceOf(item) ?? childOf(node, key) ?? node).place;
      addVariablesIn(node, file);
      for (const [key, value] of environment) {
        const place = file.findings.placeOf(['services', name, 'environment', key]);
        if (value === null) addVariable({ name: key, required: false, place });
      }
      if (link?.file) addFile('extends', link.file, placeOf('extends'));
      for (const item of env_file) addFile('env_file', item.path, placeOf('env_file', item), item.required);
      for (const path of label_file) addFile('label_file', path, placeOf('label_file'));
      for (const mount of volumes) {
        if (mount.type !== 'bind' || !mount.source || !isRelativePath(mount.source)) continue;
        addFile('bind', mount.source, placeOf('volumes', mount), false, mount.read_only);
      }
    };

  function scanFile(file: ComposeFile): void {
    const { findings, tree } = file;
    const key = `${file.folder}\0${file.path}`;
    if (visited.has(key) || tree.kind !== 'map') return;
    visited.add(key);

    const { services = [], configs = [], secrets = [], include = [] } = readTopLevel(file) ?? {};
    addVariablesIn(tree, file);
    for (const [name] of services) readDefinition(file, name, scanService(name));
    for (const [name, config] of configs) {
      const place = findings.placeOf(['configs', name, config.file ? 'file' : 'environment']);
      if (config.file) addFile('config', config.file, place);
      if (config.environment) addVariable({ name: config.environment, required: true, place });
    }
    for (const [name, secret] of secrets) {
      if (secret.file) addFile('secret', secret.file, findings.placeOf(['secrets', name, 'file']));
    }
    for (const entry of include) {
      const at = cursorIn(file, 'include').pointingAt(entry);
      for (const path of entry.path) addFile('include', path, at.place);
      for (const path of envFilesOf(entry)) addFile('env_file', path, at.place, entry.env_file !== undefined);
      openInclude(file, entry, at).forEach(scanFile);
    }
  }

  const { variable = EMPTY_SCOPE.variable, variableNames = [] } = known;
  scanFile(openMain(source, { ...EMPTY_SCOPE, variable, variableNames }, readFile));
  return { variables: [...variables.values()], files: [...files.values()] };
}
