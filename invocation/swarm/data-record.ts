import { ifMissing } from '../../src/clients/docker/engine.ts';
import { DATA_OF_LABEL, type DataRecord, formatRecord, HOMES_KEY, parseRecord, recordName } from '../data/record.ts';
import { pathOf } from './api.ts';
import type { Swarm } from './manager.ts';
import type { Snapshot } from './snapshot.ts';

// The record is in the labels of a config, the one part of it that can change.

const configOf = ({ stack }: Swarm, { all }: Snapshot) =>
  all.config.find(({ Spec }) => Spec.Name === recordName(stack));

export const readRecord = (swarm: Swarm, snapshot: Snapshot): DataRecord =>
  parseRecord(configOf(swarm, snapshot)?.Spec.Labels[HOMES_KEY]);

export async function writeRecord(swarm: Swarm, snapshot: Snapshot, record: DataRecord): Promise<void> {
  const { api, stack, nodes } = swarm;
  const config = configOf(swarm, snapshot);
  // A swarm of one node needs none: its engine can list every volume.
  if (Object.values(record).every(({ id }) => nodes.length === 1 && id === nodes[0]?.ID)) {
    if (config) await api('DELETE', pathOf('config', config.ID)).catch(ifMissing);
    return;
  }
  const Labels = { [DATA_OF_LABEL]: stack, [HOMES_KEY]: formatRecord(record) };
  if (!config) {
    const Data = Buffer.from(`The labels of this config say which nodes have the data of ${stack}.\n`).toString(
      'base64',
    );
    await api('POST', '/configs/create', { body: { Name: recordName(stack), Labels, Data } });
  } else if (config.Spec.Labels[HOMES_KEY] !== Labels[HOMES_KEY]) {
    const request = { query: { version: config.Version.Index }, body: { ...config.Spec, Labels } };
    await api('POST', `${pathOf('config', config.ID)}/update`, request);
  }
}
