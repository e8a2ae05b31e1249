import type { Place } from '../base/errors.ts';
import type { SourceText, YamlNode } from '../base/yaml/tree.ts';
import type { DotenvEntry } from './dotenv.ts';
import { type Observer, readDefinition } from './files/extends.ts';
import { type ComposeFile, childOf, cursorIn, openMain, readTopLevel } from './files/file.ts';
import { envFilesOf, openInclude } from './files/includes.ts';
import { inProfiles } from './files/services.ts';
import type { ReadFile, Variables } from './options.ts';
import { isRelativePath, packagePath } from './paths.ts';
import { EMPTY_SCOPE } from './variables/substitute.ts';
import { type VariableUse, variablesIn } from './variables/uses.ts';

export type { VariableUse };

export interface FileUse {
  readonly kind: 'config' | 'secret' | 'env_file' | 'label_file' | 'extends' | 'include' | 'bind' | 'manifest';
  /** Relative to the main Compose file (`conf/a.ini`, `../a`, `.`), or absolute. A bind's may be a folder. */
  readonly path: string;
  /** Whether the path stays within the main Compose file's folder. */
  readonly inside: boolean;
  /** Whether it is an error for the file to be missing. */
  readonly required: boolean;
  /** Whether a bind is mounted read-only. */
  readonly readOnly?: boolean;
  /** Whether an env file is a service's, and not one with the variables of an included project. */
  readonly forService?: boolean;
  /** Whether an env file has `format: raw`. */
  readonly raw?: boolean;
  /** If a service's env file also gives an included project its variables: the entries that equal their variables. */
  readonly mirrored?: readonly string[];
  readonly place: Place;
}

export interface Scan {
  /** Every use, so a name may come several times. */
  readonly variables: readonly VariableUse[];
  readonly files: readonly FileUse[];
  /** Whether any service has a `build`. */
  readonly builds: boolean;
}

interface ScanOptions extends Partial<Variables> {
  readonly readFile: ReadFile;
  /** If they are given, a service outside them does not require its env files. */
  readonly activeProfiles?: readonly string[];
  readonly overlays?: readonly SourceText[];
}

/**
 * Finds what a Compose file needs from outside, through `extends` and `include`, in disabled services too. It needs no
 * values and validates nothing. Values that are known settle `${a-b}`, and the paths that depend on them; a path that
 * stays unknown is left out.
 */
export function scanCompose(
  source: SourceText,
  { readFile, overlays = [], activeProfiles = ['*'], ...known }: ScanOptions,
): Scan {
  const { variable = EMPTY_SCOPE.variable, variableNames = [], isOptional } = known;
  const variables = new Map<string, VariableUse>();
  const files = new Map<string, FileUse>();
  const visited = new Set<string>();
  let builds = false;
  const variableFiles = new Set<string | undefined>();

  const addVariable = (use: VariableUse) => variables.set(JSON.stringify(use), use);
  const addFile = (kind: FileUse['kind'], path: string, place: Place, details: Partial<FileUse> = {}) => {
    const inside = packagePath(path);
    const use = { kind, path: inside ?? path, inside: inside !== undefined, required: true, ...details, place };
    files.set(JSON.stringify(use), use);
  };
  const addVariablesIn = (node: YamlNode, file: ComposeFile) => {
    // An included project's own `.env` may give the value.
    const hasOwnValue = (name: string) => file.scope.variable(name) && !variable(name);
    for (const use of variablesIn(node, file.scope))
      addVariable(hasOwnValue(use.name) ? { ...use, required: false } : use);
  };

  function scanEnvFile({ reader, scope }: ComposeFile, path: string, raw: boolean): void {
    if (visited.has(path)) return;
    visited.add(path);
    const earlier = new Set<string>();
    const onEntry = ({ name, place, isBare, uses }: DotenvEntry) => {
      if (isBare) addVariable({ name, required: false, passesThrough: true, place });
      for (const use of uses) if (!earlier.has(use.name) || variable(use.name)) addVariable({ ...use, entry: name });
      earlier.add(name);
    };
    reader.dotenv(path, undefined, { scope, raw, onEntry });
  }

  function mirroredIn({ reader, scope }: ComposeFile, path: string): string[] | undefined {
    if (!variableFiles.has(packagePath(path))) return undefined;
    const entries = [...reader.dotenv(path, undefined, { scope })];
    return entries.flatMap(([name, value]) =>
      value !== undefined && scope.variable(name)?.value === value ? name : [],
    );
  }

  const scanService =
    (name: string): Observer =>
    (file, node, { extends: link, env_file = [], label_file = [], volumes = [], environment = [], profiles = [] }) => {
      const placeOf = (key: string, item?: object) =>
        (file.findings.sourceOf(item) ?? childOf(node, key) ?? node).place;
      addVariablesIn(node, file);
      builds ||= childOf(node, 'build') !== undefined;
      for (const [key, value] of environment) {
        const place = file.findings.placeOf(['services', name, 'environment', key]);
        if (value === null) addVariable({ name: key, required: false, passesThrough: true, place });
      }
      if (link?.file) addFile('extends', link.file, placeOf('extends'));
      for (const item of env_file) {
        const { path, format } = item;
        const required = item.required !== false && inProfiles(profiles, activeProfiles);
        const raw = format === 'raw';
        const mirrored = raw ? undefined : mirroredIn(file, path);
        addFile('env_file', path, placeOf('env_file', item), { required, forService: true, raw, mirrored });
        scanEnvFile(file, path, raw);
      }
      for (const path of label_file) addFile('label_file', path, placeOf('label_file'));
      for (const mount of volumes) {
        if (mount.type !== 'bind' || !mount.source || !(isRelativePath(mount.source) || mount.source.startsWith('~')))
          continue;
        addFile('bind', mount.source, placeOf('volumes', mount), { required: false, readOnly: mount.read_only });
      }
    };

  function scanFile(file: ComposeFile): void {
    const { findings, tree } = file;
    const key = `${file.folder}\0${file.path}`;
    if (visited.has(key) || tree.kind !== 'map') return;
    visited.add(key);

    const {
      services = [],
      configs = [],
      secrets = [],
      include = [],
      'x-kubernetes': kubernetes,
    } = readTopLevel(file) ?? {};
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
    for (const [index, item] of kubernetes?.manifests?.entries() ?? []) {
      if (typeof item === 'string') addFile('manifest', item, findings.placeOf(['x-kubernetes', 'manifests', index]));
    }
    for (const entry of include) {
      const at = cursorIn(file, 'include').pointingAt(entry);
      for (const path of entry.path) addFile('include', path, at.place);
      for (const path of envFilesOf(entry)) {
        addFile('env_file', path, at.place, { required: entry.env_file !== undefined });
        variableFiles.add(packagePath(path));
      }
      openInclude(file, entry, at).forEach(scanFile);
    }
  }

  for (const text of [source, ...overlays]) {
    visited.clear();
    scanFile(openMain(text, { ...EMPTY_SCOPE, variable, variableNames, isOptional }, readFile));
  }
  return { variables: [...variables.values()], files: [...files.values()], builds };
}
