import { DATA_OF_LABEL, type DataRecord, formatRecord, HOMES_KEY, parseRecord, recordName } from '../data/record.ts';
import { addressOf, type Kubernetes, readObject } from './live.ts';

// The record is an annotation of a ConfigMap. It has only the data that the scheduler would not follow by itself.

const nameOf = ({ installation }: Kubernetes) => ({ kind: 'ConfigMap', name: recordName(installation) }) as const;

export const readRecord = async (kube: Kubernetes): Promise<DataRecord> =>
  parseRecord((await readObject(kube, nameOf(kube)))?.metadata.annotations?.[HOMES_KEY]);

export async function writeRecord(kube: Kubernetes, record: DataRecord): Promise<void> {
  const { kind, name } = nameOf(kube);
  const address = addressOf(kube, { kind, name });
  const annotations = { [DATA_OF_LABEL]: kube.installation, [HOMES_KEY]: formatRecord(record) };
  if (Object.keys(record).length === 0) await kube.client.delete(address);
  else await kube.client.apply(address, { apiVersion: 'v1', kind, metadata: { name, annotations } });
}
