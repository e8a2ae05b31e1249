import { posix } from 'node:path';
import { appliesTo, type Bundle, type BundleImage, type Destination } from '../bundle/bundle.ts';
import type { Claim } from '../claims/claim.ts';
import { StowageError } from '../errors.ts';
import { canonicalJson } from '../json/canonical.ts';
import { own } from '../json/value.ts';

/** All that a driver needs to run one action. */
export interface Operation {
  readonly action: string;
  readonly image: BundleImage;
  readonly environment: ReadonlyMap<string, string>;
  /** By absolute path. */
  readonly files: ReadonlyMap<string, Buffer>;
}

export type Credentials = ReadonlyMap<string, Buffer>;

export function buildOperation(claim: Claim, credentials: Credentials): Operation {
  const { bundle, action } = claim;
  const environment = new Map<string, string>();
  const files = new Map<string, Buffer>();
  const deliver = ({ env, path }: Destination, value: Buffer) => {
    if (env) environment.set(env, value.toString());
    if (path) files.set(posix.resolve('/', path), value);
  };

  // Later deliveries win: credentials over parameters, and the runtime's own values over both.
  for (const [name, parameter] of Object.entries(bundle.parameters ?? {})) {
    if (!appliesTo(parameter, action)) continue;
    const value = own(claim.parameters, name) ?? '';
    const { env, path } = parameter.destination;
    const destination = env || path ? parameter.destination : { env: `CNAB_P_${name.toUpperCase()}` };
    deliver(destination, Buffer.from(typeof value === 'string' ? value : JSON.stringify(value)));
  }
  for (const [name, credential] of Object.entries(bundle.credentials ?? {})) {
    if (!appliesTo(credential, action)) continue;
    const value = credentials.get(name);
    if (value) deliver(credential, value);
    else if (credential.required && !own(bundle.actions, action)?.stateless) throw missingCredential(name);
  }
  for (const [name, value] of Object.entries(runtimeEnvironment(claim))) environment.set(name, value);
  for (const [path, value] of Object.entries(runtimeFiles(claim))) files.set(path, Buffer.from(canonicalJson(value)));
  return { action, image: invocationImageOf(bundle), environment, files };
}

const runtimeEnvironment = (claim: Claim) => ({
  CNAB_ACTION: claim.action,
  CNAB_INSTALLATION_NAME: claim.installation,
  CNAB_REVISION: claim.revision,
  CNAB_BUNDLE_NAME: claim.bundle.name,
  CNAB_BUNDLE_VERSION: claim.bundle.version,
  CNAB_CLAIMS_VERSION: 'CNAB-Claims-1.0.0',
});

const runtimeFiles = (claim: Claim) => ({
  '/cnab/bundle.json': claim.bundle,
  '/cnab/claim.json': claim,
  '/cnab/app/image-map.json': claim.bundle.images ?? {},
});

function invocationImageOf(bundle: Bundle): BundleImage {
  const image = bundle.invocationImages.find(({ imageType }) => ['docker', 'oci'].includes(imageType || 'oci'));
  if (!image) throw new StowageError(`bundle "${bundle.name}" has no invocation image of type docker or oci`);
  return image;
}

const missingCredential = (name: string) =>
  new StowageError(`the bundle needs the credential "${name}"`, { hint: `Pass --credential-file ${name}=PATH.` });
