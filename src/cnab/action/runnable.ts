import { type Problem, throwProblems } from '../../base/errors.ts';
import type { Bundle } from '../bundle/bundle.ts';
import { dependenciesOf } from '../bundle/dependencies/check.ts';
import { requiredExtensionsOf, SUPPORTED_EXTENSIONS } from '../bundle/extensions.ts';
import { parameterSources } from '../bundle/parameter-sources.ts';
import { LOGS_OUTPUT } from '../claims/output.ts';
import { absolute, isBeneath, OUTPUTS_FOLDER, RUN_TOOL } from './paths.ts';

/** Refuses a bundle that can be read, listed and inspected, but that this runtime must not run. */
export function checkRunnable(bundle: Bundle): void {
  const problems = [...missingExtensions(bundle), ...badDestinations(bundle), ...badOutputs(bundle)];
  throwProblems(problems.map((problem) => ({ ...problem, message: `bundle "${bundle.name}" ${problem.message}` })));
  parameterSources(bundle);
  dependenciesOf(bundle);
}

const missingExtensions = (bundle: Bundle): Problem[] =>
  requiredExtensionsOf(bundle)
    .filter((name) => !SUPPORTED_EXTENSIONS.includes(name))
    .map((name) => ({
      message: `requires the extension "${name}", which Stowage lacks`,
      hint: `It has ${SUPPORTED_EXTENSIONS.join(', ')}.`,
    }));

function* badDestinations({ parameters = {}, credentials = {} }: Bundle): Iterable<Problem> {
  const inputs = [
    ...Object.entries(parameters).map(([name, { destination }]) => [`parameter "${name}"`, destination] as const),
    ...Object.entries(credentials).map(([name, destination]) => [`credential "${name}"`, destination] as const),
  ];
  for (const [input, { env, path }] of inputs) {
    if (env && /[=\0]/.test(env)) yield { message: `puts the ${input} in "${env}", which cannot name a variable` };
    if (!path) continue;
    const file = absolute(path);
    const isReserved = file === '/' || file === RUN_TOOL || isBeneath(`${OUTPUTS_FOLDER}/`, file);
    if (isReserved || isBeneath(file, OUTPUTS_FOLDER) || file.includes('\0')) {
      yield { message: `puts the ${input} at ${file}, where no input may be` };
    }
  }
}

function* badOutputs({ outputs = {} }: Bundle): Iterable<Problem> {
  const owners = new Map<string, string>();
  for (const [name, { path }] of Object.entries(outputs)) {
    const file = absolute(path);
    const other = owners.get(file);
    owners.set(file, name);
    if (other) yield { message: `has the outputs "${other}" and "${name}" at one path, ${file}` };
    if (!isBeneath(file, OUTPUTS_FOLDER)) yield { message: `has the output "${name}" outside ${OUTPUTS_FOLDER}` };
    if (name === LOGS_OUTPUT) yield { message: `has an output named "${name}", which is the name of the log` };
    if (!/^[^/\\\p{Cc}]+$/u.test(name) || Buffer.byteLength(name) > MAX_NAME_BYTES) {
      yield { message: `has an output named ${JSON.stringify(name)}, which cannot be part of a file's name` };
    }
  }
}

/** An output's file is named after its result and itself. */
const MAX_NAME_BYTES = 180;
