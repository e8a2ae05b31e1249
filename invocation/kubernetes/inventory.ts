import * as v from 'valibot';
import { sha256 } from '../../src/base/digest.ts';
import type { Kind } from '../../src/compose/translate/kubernetes/objects.ts';
import {
  ALL_KINDS,
  addressOf,
  type Kubernetes,
  type LiveObject,
  OPTIONAL_KINDS,
  readObject,
  readOwned,
} from './live.ts';
import { ifDenied } from './nodes.ts';

// A label finds only the objects of the kinds that are listed. So a ConfigMap notes where else to look, and an
// installation that has nothing else needs neither more calls nor more rights. It lacks the installation's label, or the
// installer of an older bundle would remove it.

const INVENTORY_OF = 'stowage.io/inventory-of';
const ENTRY = 'inventory.json';

const schema = v.object({
  kinds: v.array(v.string()),
  manifests: v.array(
    v.object({ apiVersion: v.string(), resource: v.string(), namespace: v.optional(v.string()), name: v.string() }),
  ),
});

/** The optional kinds that the installation may have objects of, and the addresses of its extra manifests. */
export type Inventory = v.InferOutput<typeof schema>;

export const NO_INVENTORY: Inventory = { kinds: [], manifests: [] };

const nameOf = ({ installation }: Kubernetes) =>
  ({ kind: 'ConfigMap', name: `stowage-inventory-${sha256(installation).slice(0, 16)}` }) as const;

export async function readInventory(kube: Kubernetes): Promise<Inventory> {
  const live = await readObject(kube, nameOf(kube)).catch(ifDenied);
  const parsed = v.safeParse(v.pipe(v.string(), v.parseJson(), schema), live && 'data' in live && live.data?.[ENTRY]);
  return parsed.success ? parsed.output : NO_INVENTORY;
}

/** Writes `inventory`, unless that is what the cluster has as `before`. */
export async function writeInventory(kube: Kubernetes, inventory: Inventory, before: Inventory): Promise<void> {
  const text = formatInventory(inventory);
  if (text === formatInventory(before)) return;
  const { kind, name } = nameOf(kube);
  const address = addressOf(kube, { kind, name });
  const metadata = { name, annotations: { [INVENTORY_OF]: kube.installation } };
  if (text === formatInventory(NO_INVENTORY)) await kube.client.delete(address);
  else await kube.client.apply(address, { apiVersion: 'v1', kind, metadata, data: { [ENTRY]: text } });
}

export const joinInventories = (one: Inventory, other: Inventory): Inventory => ({
  kinds: [...one.kinds, ...other.kinds],
  manifests: [...one.manifests, ...other.manifests],
});

function formatInventory({ kinds, manifests }: Inventory): string {
  const lines = manifests.map(({ apiVersion, resource, namespace, name }) =>
    JSON.stringify({ apiVersion, resource, namespace, name }),
  );
  const distinct = (texts: readonly string[]) => [...new Set(texts)].sort();
  return JSON.stringify({ kinds: distinct(kinds), manifests: distinct(lines).map((line) => JSON.parse(line)) });
}

/** The installation's objects of these kinds. It lists an optional kind only if the inventory has it. */
export async function readInUse(
  kube: Kubernetes,
  inventory: Promise<Inventory>,
  kinds: readonly Kind[] = ALL_KINDS,
): Promise<LiveObject[]> {
  const usual = kinds.filter((kind) => !OPTIONAL_KINDS.includes(kind));
  const noted = async () => {
    const { kinds: inUse } = await inventory;
    return readOwned(
      kube,
      kinds.filter((kind) => !usual.includes(kind) && inUse.includes(kind)),
      [],
    );
  };
  return (await Promise.all([readOwned(kube, usual), noted()])).flat();
}
