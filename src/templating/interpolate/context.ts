import { toBytes } from '../gotemplate/bytes.ts';
import type { GoMap, GoStruct, Value } from '../gotemplate/values.ts';

export type Parameters = Readonly<Record<string, string>>;

export interface ConfiguredService {
  readonly serviceId?: string;
  readonly name?: string;
  readonly parameters?: Parameters;
}

/** What /run/configuration holds. */
export interface TemplateContext extends ConfiguredService {
  readonly targetPath?: string;
  readonly namespace?: string;
  readonly services?: readonly ConfiguredService[];
}

/** The context as the Go struct that templates were written against. */
export function goContext(context: TemplateContext): GoStruct {
  const items = (context.services ?? []).map((service) => struct('main.ConfiguredService', fieldsOf(service, 'ID')));
  return struct('main.TemplateContext', [
    ...fieldsOf(context, 'ServiceID'),
    ['TargetPath', 'targetPath', toBytes(context.targetPath ?? '')],
    ['Namespace', 'namespace', toBytes(context.namespace ?? '')],
    ['Services', 'services', { kind: 'slice', type: '[]main.ConfiguredService', items, nil: !context.services }],
  ]);
}

type Field = readonly [name: string, jsonKey: string, value: Value];

function fieldsOf({ serviceId = '', name = '', parameters }: ConfiguredService, idField: string): Field[] {
  return [
    [idField, 'serviceId', toBytes(serviceId)],
    ['Name', 'name', toBytes(name)],
    ['Parameters', 'parameters', stringMap(parameters)],
  ];
}

function stringMap(parameters: Parameters | undefined): GoMap {
  const entries = new Map(Object.entries(parameters ?? {}).map(([key, value]) => [toBytes(key), toBytes(value)]));
  return { kind: 'map', type: 'map[string]string', entries, nil: !parameters };
}

function struct(type: string, fields: readonly Field[]): GoStruct {
  return {
    kind: 'struct',
    type,
    entries: new Map(fields.map(([name, , value]) => [name, value])),
    jsonKeys: new Map(fields.map(([name, jsonKey]) => [name, jsonKey])),
  };
}
