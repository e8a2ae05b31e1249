import { StowageError } from '../../base/errors.ts';
import { mapValues, own } from '../../base/json/value.ts';
import type { Bundle } from '../../cnab/bundle/bundle.ts';
import { type BuiltInParameter, declaredName, PARAMETER_NAMES } from '../../cnab/bundle/well-known.ts';
import { type Claim, newClaim } from '../../cnab/claims/claim.ts';
import { BUILT_IN_PARAMETERS, CUSTOM_ACTIONS, OPERATING, STATUS } from '../../package/installer/built-ins.ts';
import { ownInvocationImage } from '../../package/installer/labels.ts';
import type { Host } from '../host.ts';
import { accessOf, type CredentialOptions, givenCredentials } from '../inputs/credentials.ts';
import { parameterFor } from '../inputs/per-action.ts';
import { placeAgain } from '../inputs/placement.ts';
import type { PendingAction } from '../installer/prepare.ts';
import { asCustom, notesOf } from '../store/notes.ts';
import { admitRecorded } from '../trust/admit.ts';

interface Request {
  readonly action: string;
  /** What a bundle without the action cannot do, such as "restart its services". */
  readonly ability: string;
  /** Built-in parameters. One with a `flag` is an error for a bundle that lacks it. */
  readonly values: Partial<
    Record<BuiltInParameter, { readonly value: string | boolean; readonly flag?: string | false }>
  >;
}

/** An action on the running services of an installation, with the values that it was deployed with. */
export async function draftOperating(
  host: Host,
  { current, last }: { readonly current: Claim; readonly last?: Claim },
  { action, ability, values }: Request,
  options: CredentialOptions,
): Promise<PendingAction> {
  const { installation, bundleReference } = current;
  // What was signed is the bundle as it is recorded, with no action lent to it.
  await admitRecorded(host, current);
  const isLent = !own(current.bundle.actions, action);
  if (isLent) checkLendable(current, action, ability, options);
  const bundle = isLent ? withOperatingActions(current.bundle) : current.bundle;

  const parameters = { ...current.parameters };
  for (const [parameter, { value, flag }] of Object.entries(values)) {
    const names = PARAMETER_NAMES[parameter as BuiltInParameter];
    const name = flag ? parameterFor(bundle, names, flag) : declaredName(bundle.parameters, names);
    if (name) parameters[name] = value;
  }
  const { cluster, relocation, installed, digest, signedBy, driver: usual } = notesOf(current);
  const driver = isLent ? 'local' : (options.driver ?? usual);
  const custom = asCustom({ cluster, relocation, installed, digest, signedBy, driver });
  const { kubernetes } = await placeAgain(host, current, options);
  return {
    claim: newClaim({ installation, action, bundle, bundleReference, parameters, custom }, last),
    credentials: await givenCredentials(bundle, options, { host, action }),
    access: accessOf(options),
    cluster: kubernetes?.cluster,
    isAdmitted: true,
  };
}

/** The run tool takes them as one text. */
export function serviceList(services: readonly string[] = []) {
  const odd = services.find((name) => name === '' || name.includes(','));
  if (odd === undefined) return { value: services.join(','), flag: services.length > 0 && 'the name of a service' };
  throw new StowageError(`"${odd}" cannot be the name of a service`, {
    code: 'invalid-value',
    hint: 'Give each name by itself.',
  });
}

function checkLendable(
  { bundle, installation }: Claim,
  action: string,
  ability: string,
  { driver }: CredentialOptions,
) {
  if (!ownInvocationImage(bundle)) {
    throw new StowageError(`bundle "${bundle.name}" cannot ${ability}, as it has no action "${action}"`, {
      code: 'not-found',
      hint: "Use the cluster's own tools, or a bundle that Stowage has made.",
    });
  }
  if (driver !== 'docker') return;
  throw new StowageError(`the installer of "${installation}" is too old to ${ability}`, {
    code: 'invalid-value',
    hint: "Leave --driver out, and this machine's run tool does it.",
  });
}

/** An older bundle of ours as it would be today, for this machine's run tool to serve in place of its installer. */
function withOperatingActions(bundle: Bundle): Bundle {
  const builtIns = BUILT_IN_PARAMETERS.filter(({ applyTo }) => applyTo?.some((action) => OPERATING.includes(action)));
  return {
    ...bundle,
    actions: { ...CUSTOM_ACTIONS, ...bundle.actions },
    definitions: { ...bundle.definitions, ...Object.fromEntries(builtIns.map(({ name, schema }) => [name, schema])) },
    parameters: {
      // A sensitive value goes to the status, and to these, so that it can be masked.
      ...mapValues(bundle.parameters, (each) =>
        each.applyTo?.includes(STATUS) ? { ...each, applyTo: [...each.applyTo, ...OPERATING] } : each,
      ),
      ...Object.fromEntries(builtIns.map(({ name, schema: _, ...rest }) => [name, { definition: name, ...rest }])),
    },
  };
}
