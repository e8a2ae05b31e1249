import type { Mount as ComposeMount, KeyPath } from '../../model.ts';
import { swarmText, templatesAt } from '../../swarm-templates.ts';
import { isProjectBind } from '../folders/names.ts';
import { originOf } from '../folders/volumes.ts';
import { record, type ServiceContext } from './context.ts';
import { FEATURES, supports } from './features.ts';
import { backdrop } from './folders.ts';
import { objectName, stackLabels } from './labels.ts';
import type { Mount } from './spec.ts';

export function mounts(context: ServiceContext): Mount[] {
  const all = context.service.volumes ?? [];
  const { project, key } = context;
  const targets = new Set<string>();
  return all.flatMap((mount, index) => {
    const path = ['volumes', index];
    const { source, target } = mount;
    const at = (field: string) => ['services', key, ...path, field];
    if (!/^([/\\]|[A-Za-z]:)/.test(target) && templatesAt(project, at('target'), target)[0]?.start !== 0) {
      context.fail(path, 'needs an absolute path as its target');
    }
    if (targets.has(target)) context.fail(path, `mounts at ${target} a second time`);
    targets.add(target);
    if (isProjectBind(mount)) return backdrop(context.service, mount);
    const common = {
      Type: mount.type,
      Source: source && swarmText(project, at('source'), source),
      Target: swarmText(project, at('target'), target),
      ReadOnly: mount.read_only,
    };
    return [{ ...common, ...particulars(context, mount, path) }];
  });
}

function particulars(context: ServiceContext, mount: ComposeMount, path: KeyPath): Partial<Mount> | undefined {
  const { fail } = context;
  const { source = '', bind, tmpfs } = mount;
  switch (mount.type) {
    case 'volume':
      return volumeParticulars(context, mount, path);
    case 'bind':
    case 'npipe':
      return bind?.propagation && { BindOptions: { Propagation: bind.propagation } };
    case 'tmpfs':
      if (source) return fail(path, 'is a tmpfs mount, so it takes no source');
      return tmpfs && { TmpfsOptions: { SizeBytes: tmpfs.size, Mode: tmpfs.mode } };
    case 'cluster':
      return source.startsWith('group:') ? undefined : { Source: volumeName(context, source) };
    case 'image':
      return fail(path, 'mounts an image, which Swarm cannot do', "Copy the files into the service's image.");
  }
}

function volumeName({ project, stack }: ServiceContext, key: string): string {
  return swarmText(project, ['volumes', key, 'name'], objectName(stack, key, project.volumes.get(key)));
}

function texts({ project }: ServiceContext, path: KeyPath, entries: ReadonlyMap<string, string> | undefined) {
  return record(
    entries && new Map([...entries].map(([name, text]) => [name, swarmText(project, [...path, name], text)])),
  );
}

/** Each node creates a volume when a task first mounts it, so the mount carries the whole definition. */
function volumeParticulars(context: ServiceContext, mount: ComposeMount, path: KeyPath): Partial<Mount> {
  const { source, volume } = mount;
  const { project, stack, apiVersion, fail } = context;
  if (volume?.subpath && !supports(apiVersion, 'subpath')) {
    const complaint = `needs Docker ${FEATURES.subpath.docker} or later on the manager`;
    const hint = 'Mount a folder that lies beside the Compose file, a named volume or an absolute path.';
    if (originOf(mount)) fail(path, `is a part of a volume, which ${complaint}`, hint);
    else fail([...path, 'volume', 'subpath'], complaint);
  }
  const ownLabels = texts(context, ['services', context.key, ...path, 'volume', 'labels'], volume?.labels);
  if (!source) return ownLabels ? { VolumeOptions: { Labels: ownLabels } } : {};

  const definition = project.volumes.get(source) ?? {};
  const { driver, driver_opts, external, labels } = definition;
  const creation = {
    Labels: stackLabels(stack, { ...texts(context, ['volumes', source, 'labels'], labels), ...ownLabels }),
    DriverConfig:
      driver || driver_opts
        ? { Name: driver, Options: texts(context, ['volumes', source, 'driver_opts'], driver_opts) }
        : undefined,
  };
  return {
    Source: volumeName(context, source),
    VolumeOptions: { NoCopy: volume?.nocopy, Subpath: volume?.subpath, ...(!external && creation) },
  };
}
