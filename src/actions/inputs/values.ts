import { isDeepStrictEqual } from 'node:util';
import { StowageError, type Warn } from '../../base/errors.ts';
import { asText, mapValues, own } from '../../base/json/value.ts';
import { hideFromTraces } from '../../base/stack-trace.ts';
import { textsIn } from '../../base/text/redactor.ts';
import type { GivenValue } from '../../cnab/action/parameters.ts';
import { type Bundle, definitionOf, isModifying } from '../../cnab/bundle/bundle.ts';
import { declaredDependencies } from '../../cnab/bundle/dependencies/read.ts';
import { type BuiltInParameter, declaredName, PARAMETER_NAMES } from '../../cnab/bundle/well-known.ts';
import type { Claim } from '../../cnab/claims/claim.ts';
import { unlessLost } from '../../cnab/claims/secrets.ts';
import { loadSets } from '../../cnab/sets/load.ts';
import type { Variable } from '../../compose/load.ts';
import { DEPLOYING } from '../../package/installer/built-ins.ts';
import type { AppPackage } from '../../package/package.ts';
import { resolveOverrides } from '../../package/parameters/overrides.ts';
import { asAssignments, type ParameterValues } from './assignments.ts';
import { withFileEncoded, withFileRead } from './file-values.ts';
import { isPerAction } from './per-action.ts';
import { onlyRecordsArePlaced } from './placement.ts';
import { type InputScope, isNeeded, setLocationOf } from './scope.ts';

export interface ValueOptions {
  readonly parameterFiles?: readonly string[];
  /** Each is a file, or the name of a stored set. */
  readonly parameterSets?: readonly string[];
  /** It wins over files and sets. */
  readonly set?: ParameterValues;
  readonly profiles?: readonly string[];
  readonly orchestrator?: string;
  readonly kubernetesNamespace?: string;
}

export const assignmentsFor = ({ parameters }: Bundle, { set }: ValueOptions): readonly string[] =>
  asAssignments(set, (name) => own(parameters, name) !== undefined);

/** Whether a name is that of a dependency's parameter, as in `db#port`. */
export const isForDependency = (bundle: Bundle, name: string): boolean =>
  declaredDependencies(bundle).some((dependency) => name.startsWith(`${dependency.name}#`));

/** It is read only when it is used, so a secret that is replaced needs no key. */
export const earlierValue = ({ parameters }: Claim, name: string): GivenValue => ({
  get value() {
    return own(parameters, name) ?? null;
  },
  origin: 'an earlier action',
});

/** Defaults are left to be found again, since a bundle's own are never checked against its schemas. */
export function recordedValues(claim: Claim): Map<string, GivenValue> {
  const { bundle, parameters = {} } = claim;
  const values = new Map<string, GivenValue>();
  for (const [name, parameter] of Object.entries(bundle.parameters ?? {})) {
    if (isPerAction(name)) continue;
    const isDefault = () => isDeepStrictEqual(own(parameters, name), definitionOf(bundle, parameter).default);
    if (Object.hasOwn(parameters, name) && !unlessLost(isDefault)) values.set(name, earlierValue(claim, name));
  }
  return values;
}

/** Lays the sets, the files, `--set` and the flags that stand for built-in parameters over the values that are kept. */
export async function chooseValues(
  bundle: Bundle,
  kept: ReadonlyMap<string, GivenValue>,
  options: ValueOptions,
  warn: Warn,
  scope: InputScope,
): Promise<Map<string, GivenValue>> {
  const known = mapValues(bundle.parameters, (parameter, name) => {
    const value = unlessLost(() => kept.get(name)?.value ?? definitionOf(bundle, parameter).default);
    return value === undefined ? null : asText(value);
  });
  const entries = loadSets('parameter', options.parameterSets ?? [], setLocationOf(scope)).filter(({ name }) => {
    const parameter = own(bundle.parameters, name);
    return !parameter || isNeeded(parameter, scope);
  });
  const given = {
    entries: entries.map((entry) => withFileEncoded(bundle, entry)),
    files: options.parameterFiles?.map(scope.host.locate) ?? [],
    sets: assignmentsFor(bundle, options),
    others: scope.passOn && { owns: (name: string) => isForDependency(bundle, name), take: scope.passOn },
  };
  const chosen = new Map(kept);
  for (const [name, value] of resolveOverrides(new Map(Object.entries(known)), given, warn)) {
    chosen.set(name, withFileRead(scope.host, bundle, name, value));
  }
  for (const [name, parameter] of Object.entries(bundle.parameters ?? {})) {
    if (chosen.get(name) !== kept.get(name) && !isNeeded(parameter, scope) && !keepsValues(bundle, scope)) {
      warn({ message: `the action "${scope.action}" does not take the parameter "${name}", so it is ignored` });
    }
    if (definitionOf(bundle, parameter).writeOnly)
      hideFromTraces(...textsIn(unlessLost(() => chosen.get(name)?.value)));
  }

  const setBuiltIn = (parameter: BuiltInParameter, origin: string, value: string | undefined) => {
    if (value === undefined) return;
    const name = declaredName(bundle.parameters, PARAMETER_NAMES[parameter]);
    if (!name) throw new StowageError(`bundle "${bundle.name}" does not take ${origin}`, { code: 'invalid-value' });
    chosen.set(name, { value, origin });
  };
  const removal = declaredName(bundle.parameters, PARAMETER_NAMES.removeVolumes);
  if (removal && chosen.has(removal)) {
    throw new StowageError(`the parameter "${removal}" cannot be set in advance`, {
      code: 'invalid-value',
      hint: 'Use "uninstall --volumes".',
    });
  }
  if (!onlyRecordsArePlaced(scope.host, bundle)) {
    setBuiltIn('orchestrator', '--orchestrator', options.orchestrator);
    setBuiltIn('kubernetesNamespace', '--kubernetes-namespace', options.kubernetesNamespace);
  }
  setBuiltIn('profiles', '--profile', options.profiles?.join(','));
  return chosen;
}

/** A value that such an action does not take itself is recorded for the later ones. */
const keepsValues = (bundle: Bundle, { action = 'install' }: InputScope) =>
  DEPLOYING.includes(action) || (action !== 'uninstall' && isModifying(bundle, action));

/** Those of a bundle's values that are the package's own parameters. */
export function overridesFor(app: AppPackage, values: ReadonlyMap<string, GivenValue>): Map<string, Variable> {
  const given = [...values].filter(([name]) => app.parameters.has(name) || app.optional.has(name));
  return new Map(given.map(([name, { value, origin }]) => [name, { value: asText(value), origin }]));
}
