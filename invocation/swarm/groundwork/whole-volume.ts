import { stackLabels } from '../../../src/compose/translate/swarm/labels.ts';
import type { Mount } from '../../../src/compose/translate/swarm/spec.ts';
import type { Swarm } from '../manager.ts';
import { STATE_OF_LABEL } from '../volumes.ts';

export const stateName = (volume: string): string => `${volume}.state`;

/** Mounts all of the volume that a service mounts a part of, and the one that keeps the records of its files. */
export function wholeVolume(
  { stack }: Swarm,
  { Source = '', VolumeOptions }: Mount,
  top: string,
  state?: string,
): Mount[] {
  const files = { Type: 'volume', Source, Target: top, VolumeOptions: { ...VolumeOptions, Subpath: undefined } };
  if (!state) return [files];
  const Labels = stackLabels(stack, { [STATE_OF_LABEL]: Source });
  return [files, { Type: 'volume', Source: stateName(Source), Target: state, VolumeOptions: { Labels, NoCopy: true } }];
}
