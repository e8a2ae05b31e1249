import type { Volume } from '../../model.ts';
import { objectName, storageSize } from '../../schema/kubernetes.ts';
import { claimName } from './claims.ts';
import type { Context } from './context.ts';
import type { KomposeLabels } from './kompose-labels.ts';
import { amountOf } from './values.ts';

interface Storage {
  readonly storage_size?: string;
  readonly storage_class?: string;
}

/** What the labels of a volume, or of a service for all its volumes, ask for. */
export const storageOf = (labels: KomposeLabels): Storage => ({
  storage_size: labels.read('volume.size', storageSize),
  storage_class: labels.read('volume.storage-class-name', objectName),
});

/** The labels count for a new claim. An earlier version did not read them, and its claims must still upgrade. */
export function withStorage(root: Context, key: string, volume: Volume, asked: Storage): Volume {
  const own = volume['x-kubernetes'];
  const live = root.options.liveClaim?.(claimName(root, key))?.spec;
  const chosen = (field: keyof Storage, present: string | undefined, isSame: (wanted: string) => boolean) => {
    const wanted = own?.[field] === undefined ? asked[field] : undefined;
    if (wanted === undefined || !live || isSame(wanted)) return own?.[field] ?? wanted;
    const remark = `keeps the ${field} of its claim, and not the ${wanted} of Kompose's label`;
    root.caution(['volumes', key], remark, `To change it, set x-kubernetes.${field}.`);
    return present;
  };
  const [size, storageClass] = [live?.resources.requests.storage, live?.storageClassName];
  const storage_size = chosen('storage_size', size, (wanted) => amountOf(wanted) === amountOf(size));
  const storage_class = chosen('storage_class', storageClass, (wanted) => wanted === storageClass);
  return { ...volume, 'x-kubernetes': { ...own, storage_size, storage_class } };
}
