import type { Mount as ComposeMount, KeyPath } from '../../model.ts';
import { isPackageMount } from '../package-files.ts';
import { record, type ServiceContext } from './context.ts';
import { FEATURES, supports } from './features.ts';
import { objectName, stackLabels } from './labels.ts';
import type { Mount } from './spec.ts';

export function mounts(context: ServiceContext): Mount[] {
  const all = context.service.volumes ?? [];
  return all.flatMap((mount, index) => {
    const path = ['volumes', index];
    if (!/^([/\\]|[A-Za-z]:|\{\{)/.test(mount.target)) context.fail(path, 'needs an absolute path as its target');
    if (all.findIndex(({ target }) => target === mount.target) < index) {
      context.fail(path, `mounts at ${mount.target} a second time`);
    }
    if (isPackageMount(mount)) return [];
    const common = { Type: mount.type, Source: mount.source, Target: mount.target, ReadOnly: mount.read_only };
    return [{ ...common, ...particulars(context, mount, path) }];
  });
}

function particulars(context: ServiceContext, mount: ComposeMount, path: KeyPath): Partial<Mount> | undefined {
  const { project, stack, fail } = context;
  const { source = '', bind, tmpfs } = mount;
  switch (mount.type) {
    case 'volume':
      return volumeParticulars(context, mount, path);
    case 'bind':
    case 'npipe':
      if (source.startsWith('~')) {
        return fail(
          path,
          `mounts ${source}, but a node has no home folder of yours`,
          'Give the absolute path on the nodes.',
        );
      }
      return bind?.propagation && { BindOptions: { Propagation: bind.propagation } };
    case 'tmpfs':
      if (source) return fail(path, 'is a tmpfs mount, so it takes no source');
      return tmpfs && { TmpfsOptions: { SizeBytes: tmpfs.size, Mode: tmpfs.mode } };
    case 'cluster':
      return { Source: source.startsWith('group:') ? source : objectName(stack, source, project.volumes.get(source)) };
    case 'image':
      return fail(path, 'mounts an image, which Swarm cannot do', "Copy the files into the service's image.");
  }
}

/** Each node creates a volume when a task first mounts it, so the mount carries the whole definition. */
function volumeParticulars(context: ServiceContext, { source, volume }: ComposeMount, path: KeyPath): Partial<Mount> {
  const { project, stack, apiVersion, fail } = context;
  if (volume?.subpath && !supports(apiVersion, 'subpath')) {
    fail([...path, 'volume', 'subpath'], `needs Docker ${FEATURES.subpath.docker} or later on the manager`);
  }
  if (!source) return volume?.labels ? { VolumeOptions: { Labels: record(volume.labels) } } : {};

  const definition = project.volumes.get(source) ?? {};
  const { driver, driver_opts, external, labels } = definition;
  const creation = {
    Labels: stackLabels(stack, { ...record(labels), ...record(volume?.labels) }),
    DriverConfig: driver || driver_opts ? { Name: driver, Options: record(driver_opts) } : undefined,
  };
  return {
    Source: objectName(stack, source, definition),
    VolumeOptions: { NoCopy: volume?.nocopy, Subpath: volume?.subpath, ...(!external && creation) },
  };
}
