import { StowageError } from '../../base/errors.ts';
import { packagePath } from '../../compose/paths.ts';
import { type Input, RELEASE, withValue } from '../../compose/translate/helm/input.ts';
import type { Values } from '../../compose/translate/helm/term.ts';
import { readAttachment } from '../files.ts';
import type { AppPackage, ParameterValue } from '../package.ts';
import { type ChartOptions, projectWith, secretInput } from './translation.ts';

/** Each parameter with the value that the chart starts from, or null. */
export const parametersOf = (app: AppPackage, { overrides }: ChartOptions): Map<string, ParameterValue | null> =>
  new Map([...app.parameters].map(([name, value]) => [name, overrides?.get(name)?.value ?? value]));

/** All that might stay a value of the chart. */
export async function inputsOf(app: AppPackage, options: ChartOptions): Promise<Input[]> {
  const parameters = options.render ? [] : [...parametersOf(app, options)];
  const unset = parameters.filter(([, value]) => value === null).map(([name]) => name);
  const standIns = await findStandIns(app, options, unset);
  const actions = options.renderers?.length ? (app.documents.compose.text.match(/\{\{[\s\S]*?\}\}/g) ?? []) : [];
  const words = new Set(actions.flatMap((action) => action.match(/[\w-]+/g) ?? []));

  const inputs = parameters.flatMap(([name, given]): Input[] => {
    const value = given ?? standIns.get(name);
    const opaque = name.split('.').some((part) => words.has(part));
    return typeof value === 'string' ? [{ name, role: 'parameter', value, required: given === null, opaque }] : [];
  });
  if (options.stackVersion) return inputs;
  const secrets = await missingSecrets(app, options, standIns);
  return [
    { name: RELEASE, role: 'release', value: 'release' },
    ...secrets.map((key): Input => ({ name: secretInput(app, key), role: 'secret', value: 'secret' })),
    ...inputs,
  ];
}

async function missingSecrets(app: AppPackage, options: ChartOptions, values: Values): Promise<string[]> {
  const { secrets } = await projectWith(app, options, values, () => {});
  const isPacked = (file = '') => readAttachment(app, packagePath(file) ?? '') !== undefined;
  return [...secrets].filter(([, { external, file }]) => !external && !isPacked(file)).map(([key]) => key);
}

/** Values to translate with, for the parameters that have none. A number suits most keys; the rest are searched for. */
async function findStandIns(app: AppPackage, options: ChartOptions, names: readonly string[]): Promise<Values> {
  const problemsWith = (values: Values) =>
    projectWith(app, options, values, () => {}).then(
      () => 0,
      (error: unknown) => {
        if (error instanceof StowageError) return error.problems.length;
        throw error;
      },
    );
  let values: Values = new Map(names.map((name, index) => [name, String(20_011 + index)]));
  let problems = await problemsWith(values);
  for (const name of names) {
    for (const candidate of problems > 0 ? ['true', '10s', `/${name}`] : []) {
      const tried = withValue(values, name, candidate);
      const left = await problemsWith(tried);
      if (left < problems) [values, problems] = [tried, left];
    }
  }
  // With no stand-ins, the error asks for the values.
  return problems > 0 ? new Map() : values;
}
