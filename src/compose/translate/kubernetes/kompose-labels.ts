import { didYouMean } from '../../../base/text/nearest.ts';
import { Budget } from '../../budget.ts';
import type { Codec } from '../../schema/codec.ts';
import { Cursor } from '../../schema/cursor.ts';
import { Findings } from '../../schema/findings.ts';
import type { Context } from './context.ts';

export const KOMPOSE = 'kompose.';

export const isKomposeLabel = (name: unknown) => typeof name === 'string' && name.startsWith(KOMPOSE);

type Labels = ReadonlyMap<string, string> | undefined;

/** What to do about a label that was not read. */
const HINTS = new Map([
  ['controller.port.expose', 'Publish the port with "mode: host".'],
  ['service.group', 'Each service has its own pods. Add a container with x-kubernetes.patch.'],
  ['service.name_override', 'Rename the service, or give it a network alias.'],
  ['volume.selector', 'Make the claim in x-kubernetes.manifests, and declare the volume external.'],
  ['volume.size', 'It is for named volumes that are not external.'],
  ['volume.storage-class-name', 'It is for named volumes that are not external.'],
  ['volume.subpath', 'Set volume.subpath on the mount.'],
  ['volume.type', 'A named volume is a claim, and the files of the package are ConfigMaps.'],
]);

export type KomposeLabels = ReturnType<typeof openLabels>;

/** Reads the Kompose labels of what `context` is at, by their names after `kompose.`, and remembers which. */
export function openLabels(context: Context, labels: Labels) {
  const unread = new Set([...(labels?.keys() ?? [])].filter(isKomposeLabel));
  const asked = new Set<string>();
  const pathOf = (name: string) => ['labels', KOMPOSE + name];

  function has(name: string): boolean {
    asked.add(KOMPOSE + name);
    return Boolean(labels?.has(KOMPOSE + name));
  }

  /** A wrong value is an error, or with `otherwise` a warning that ends in those words. */
  function read<T>(name: string, codec: Codec<T>, otherwise?: string): T | undefined {
    if (!has(name)) return undefined;
    unread.delete(KOMPOSE + name);
    const findings = new Findings('');
    const at = new Cursor({ findings, budget: new Budget(), folder: '.' });
    const text = labels?.get(KOMPOSE + name) ?? '';
    const value = codec.read({ kind: 'scalar', text, plain: false, place: { file: '' } }, at);
    for (const { message, hint } of findings.problems) {
      const complaint = message.slice(at.subject.length + 1);
      if (otherwise) context.caution(pathOf(name), `${complaint}, so ${otherwise}`, hint);
      else context.fail(pathOf(name), complaint, hint);
    }
    return value;
  }

  /** Warns of each label that was not read, and gives the labels that are not Kompose's. */
  function close(): Labels {
    for (const label of unread) {
      const name = label.slice(KOMPOSE.length);
      const usual = asked.has(label) ? undefined : didYouMean(label, asked);
      context.ignore(
        pathOf(name),
        HINTS.get(name) ?? usual ?? 'It is unknown, needs another label, or a key overrules it.',
      );
    }
    const others = [...(labels ?? [])].filter(([name]) => !isKomposeLabel(name));
    return others.length > 0 ? new Map(others) : undefined;
  }

  return { has, read, close };
}
