import { TemplateBudget } from '../budget.ts';
import { toBytes } from '../gotemplate/bytes.ts';
import { execute } from '../gotemplate/execute.ts';
import { ANY, type Definition, stringArgument } from '../gotemplate/functions/definition.ts';
import { GO_FUNCTIONS } from '../gotemplate/functions/index.ts';
import { parse } from '../gotemplate/syntax/parser.ts';
import { TemplateError } from '../gotemplate/template-error.ts';
import type { Value } from '../gotemplate/values.ts';

/** A `field` is one of a container. A `file` is a config or a secret with a template driver. */
export type TemplateUse = 'field' | 'file';

const struct = (fields: Record<string, Value>): Value => ({
  kind: 'struct',
  type: 'struct',
  entries: new Map(Object.entries(fields)),
  jsonKeys: new Map(),
});

/** The made-up task that a manager tries a service's templates on. It has no labels. */
const TASK = struct({
  Service: struct({
    ID: 'serviceid',
    Name: 'servicename',
    Labels: { kind: 'map', type: 'map[string]string', entries: new Map() },
  }),
  Node: struct({
    ID: 'nodeid',
    Hostname: 'nodeHostname',
    Platform: struct({ Architecture: 'architecture', OS: 'os' }),
  }),
  Task: struct({ ID: '', Name: 'taskname', Slot: '1' }),
});

const join: Definition = {
  least: 1,
  most: ANY,
  run: (separator, ...parts) => parts.map(stringArgument).join(stringArgument(separator)),
};
const lookup: Definition = { least: 1, run: stringArgument };

const FIELD_FUNCTIONS = new Map([...GO_FUNCTIONS, ['join', join]]);
const FILE_FUNCTIONS = new Map([...FIELD_FUNCTIONS, ['secret', lookup], ['config', lookup], ['env', lookup]]);

const TRIAL_LIMITS = { steps: 1000, text: 16_384 };

/** Whether Swarm would take a template. No manager tries a file's, whose data only a node has, so that need only parse. */
export function isValidTemplate(text: string, use: TemplateUse): boolean {
  try {
    const functions = use === 'file' ? FILE_FUNCTIONS : FIELD_FUNCTIONS;
    const templates = parse('', toBytes(text), functions);
    const budget = new TemplateBudget(TRIAL_LIMITS);
    budget.allow(text.length);
    const onMissing = (fault: TemplateError) => {
      throw fault;
    };
    if (use === 'field') execute(templates, '', TASK, { onMissing, functions, budget });
    return true;
  } catch (error) {
    if (error instanceof TemplateError || error instanceof RangeError) return false;
    throw error;
  }
}
