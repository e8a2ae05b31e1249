import { posix } from 'node:path';
import { sha256 } from '../../../base/digest.ts';
import type { Problem } from '../../../base/errors.ts';
import type { Mount as ComposeMount, KeyPath, Project, Service } from '../../model.ts';
import { createsSource } from '../../schema/mounts.ts';
import { type Contents, digestOfFiles, mountPointsIn, plainTarget } from '../folders/contents.ts';
import { type Bind, type Origin, originOf, withFolderVolumes } from '../folders/volumes.ts';
import { FEW_FILES, type Packed, type PackedFile, pathWithin, type Reader } from '../package-files.ts';
import { problemAt } from '../problem.ts';
import type { Context } from './context.ts';
import { FEATURES, supports } from './features.ts';
import { fitsConfig } from './files.ts';
import type { Mount, ServiceSpec } from './spec.ts';

/** On a container: the digest of the package's files in its volumes, so that a change to them restarts it. */
export const FILES_LABEL = 'io.stowage.files';

const MARK_READ_ONLY = 'If the service only reads it, mark it :ro.';

interface Circumstances extends Omit<Context, 'stack'> {
  readonly reader: Reader;
  readonly hasSeveralNodes?: boolean;
  warn(warning: Problem): void;
}

/** The project with a volume for each folder of data, and for the packed files that configs cannot stand for. */
export function withSwarmFolders(circumstances: Circumstances): Project {
  const { project, reader, fail, warn } = circumstances;
  const caution = (path: KeyPath, remark: string, hint?: string) => warn(problemAt(project, path, remark, hint));
  return withFolderVolumes(project, {
    reader,
    fail,
    caution,
    needsVolume(bind, origin) {
      const { files } = bind.packed;
      if (files.length > FEW_FILES || !files.every(({ data }) => fitsConfig(data))) return true;
      const obstacle = origin.isWritten && obstacleToWriting(bind, origin, circumstances);
      if (obstacle && !bind.mount.read_only) {
        caution(bind.path, `has read-only files on Swarm, as ${obstacle}`, MARK_READ_ONLY);
      }
      if (!obstacle && origin.isWritten && origin.isLoneFile && circumstances.hasSeveralNodes) {
        caution(bind.path, 'is writable, so it is in a volume that keeps the service on one node', MARK_READ_ONLY);
      }
      return origin.isWritten && !obstacle;
    },
  });
}

function obstacleToWriting({ service }: Bind, { contents, isLoneFile }: Origin, circumstances: Circumstances) {
  const { apiVersion, hasSeveralNodes } = circumstances;
  if (contents.subpath && !supports(apiVersion, 'subpath')) return `writing needs Docker ${FEATURES.subpath.docker}`;
  if (!hasSeveralNodes) return undefined;
  const { mode, replicas = service.scale ?? 1 } = service.deploy ?? {};
  if (mode?.startsWith('global')) return 'a node that joins later would lack them';
  return isLoneFile && replicas > 1 ? 'a volume would keep all the replicas on one node' : undefined;
}

/** The files that a mount gives as configs. */
export function configFiles(service: Service, mount: ComposeMount): { file: PackedFile; target: string }[] {
  const packed = mount.type === 'bind' && originOf(mount)?.packed;
  if (!packed) return [];
  if (packed.isFile) return packed.files.map((file) => ({ file, target: mount.target }));
  const targetOf = visibleTargets(service, mount, packed);
  return packed.files.flatMap((file) => targetOf(file.path).map((target) => ({ file, target })));
}

/** What lies under those configs, to hide what the image has there as a bind does. */
export function backdrop(service: Service, mount: ComposeMount): Mount[] {
  const packed = originOf(mount)?.packed;
  if (!packed || packed.isFile) return [];
  const empty = packed.emptyFolders.flatMap(visibleTargets(service, mount, packed));
  const { read_only: ReadOnly } = mount;
  const TmpfsOptions = { Mode: ReadOnly ? 0o755 : 0o777 };
  return [plainTarget(mount.target), ...empty].map((Target) => ({ Type: 'tmpfs', Target, ReadOnly, TmpfsOptions }));
}

function visibleTargets(service: Service, mount: ComposeMount, packed: Packed): (path: string) => string[] {
  const covers = mountPointsIn(service, mount);
  return (path) => {
    const inner = pathWithin(packed.path, path);
    const isCovered = covers.some((cover) => `${inner}/`.startsWith(`${cover.path}/`));
    return isCovered ? [] : [posix.join(mount.target, inner)];
  };
}

/** What must be on a node before a service starts there. */
export interface Groundwork {
  readonly volumes: readonly { readonly mount: Mount; readonly contents: Contents }[];
  /** The absolute sources that are created if they are missing. */
  readonly sources: readonly string[];
}

/** The kernel and the engine provide these, and a folder in the place of one would be in their way. */
const NEVER_CREATED = /^\/(dev|proc|sys)(\/|$)|\.sock(et)?$|^\/$|^\/etc\/(localtime|timezone)$|\{\{/;

export function groundworkOf({ volumes = [] }: Service, spec: ServiceSpec): Groundwork {
  const mounts = new Map(spec.TaskTemplate.ContainerSpec.Mounts?.map((mount) => [mount.Target, mount]));
  return {
    volumes: volumes.flatMap((each) => {
      const [contents, mount] = [originOf(each)?.contents, mounts.get(each.target)];
      return contents && mount?.Type === 'volume' ? { mount, contents } : [];
    }),
    sources: volumes.flatMap((mount) => {
      const { type, source = '' } = mount;
      return type === 'bind' && source.startsWith('/') && createsSource(mount) && !NEVER_CREATED.test(source)
        ? source
        : [];
    }),
  };
}

export function withFilesLabel(spec: ServiceSpec, { volumes }: Groundwork): ServiceSpec {
  const digests = volumes.flatMap(({ contents: { files } }) => (files.length > 0 ? digestOfFiles(files) : []));
  if (digests.length === 0) return spec;
  const container = spec.TaskTemplate.ContainerSpec;
  const Labels = { ...container.Labels, [FILES_LABEL]: sha256(digests.sort().join()) };
  return { ...spec, TaskTemplate: { ...spec.TaskTemplate, ContainerSpec: { ...container, Labels } } };
}
