import { isUtf8 } from 'node:buffer';
import { StowageError } from '../../base/errors.ts';
import { canonicalJson } from '../../base/json/canonical.ts';
import { mapValues, own } from '../../base/json/value.ts';
import { appliesTo, type Bundle, type BundleImage, type Destination, isStateless } from '../bundle/bundle.ts';
import { expectedOutputs } from '../bundle/porter.ts';
import type { Claim } from '../claims/claim.ts';
import { deliveredForm } from './json-text.ts';
import { absolute, BUNDLE_FILE, CLAIM_FILE, IMAGE_MAP_FILE, RELOCATION_FILE } from './paths.ts';
import { type Relocation, relocated } from './relocation.ts';
import { checkRunnable } from './runnable.ts';

/** All that a driver needs to run one action. */
export interface Operation {
  readonly action: string;
  readonly installation: string;
  readonly claimId: string;
  readonly bundle: Bundle;
  readonly image: BundleImage;
  readonly environment: ReadonlyMap<string, string>;
  /** By absolute path. */
  readonly files: ReadonlyMap<string, Buffer>;
  /** Those of `files` that the image must not have already. */
  readonly newFiles: readonly string[];
  /** The absolute path of each output to collect, by name. */
  readonly outputs: ReadonlyMap<string, string>;
}

export type Credentials = ReadonlyMap<string, Buffer>;

export function buildOperation(claim: Claim, credentials: Credentials, relocation?: Relocation): Operation {
  const { bundle, action } = claim;
  checkRunnable(bundle);
  const environment = new Map<string, string>();
  const files = new Map<string, Buffer>();
  const deliver = ({ env, path }: Destination, value: Buffer) => {
    if (env) environment.set(env, asVariable(env, value));
    if (path) files.set(absolute(path), value);
  };

  // Later deliveries win: credentials over parameters, and the runtime's own values over both.
  for (const [name, parameter] of Object.entries(bundle.parameters ?? {})) {
    if (!appliesTo(parameter, action)) continue;
    const value = own(claim.parameters, name);
    const { env, path } = parameter.destination;
    const destination = env || path ? parameter.destination : { env: `CNAB_P_${name.toUpperCase()}` };
    deliver(destination, Buffer.from(value === undefined ? '' : deliveredForm(value)));
  }
  const newFiles = [...files.keys()];
  for (const [name, credential] of Object.entries(bundle.credentials ?? {})) {
    if (!appliesTo(credential, action)) continue;
    const value = credentials.get(name);
    if (value) deliver(credential, value);
    else if (credential.required && !isStateless(bundle, action)) throw missingCredential(name);
  }
  for (const [name, value] of Object.entries(runtimeEnvironment(claim))) environment.set(name, value);
  for (const [path, value] of Object.entries(runtimeFiles(claim, relocation)))
    files.set(path, Buffer.from(canonicalJson(value)));
  if (relocation) files.set(RELOCATION_FILE, Buffer.from(canonicalJson(relocation)));

  const image = relocated(invocationImageOf(bundle), relocation);
  const outputs = new Map(expectedOutputs(bundle, action).map(([name, { path }]) => [name, absolute(path)]));
  return {
    action,
    installation: claim.installation,
    claimId: claim.id,
    bundle,
    image,
    environment,
    files,
    newFiles,
    outputs,
  };
}

function asVariable(name: string, value: Buffer): string {
  if (isUtf8(value) && !value.includes(0)) return value.toString();
  throw new StowageError(`the value for the environment variable ${name} is not text`, {
    code: 'invalid-value',
    hint: 'Encode it first.',
  });
}

const runtimeEnvironment = (claim: Claim) => ({
  CNAB_ACTION: claim.action,
  CNAB_INSTALLATION_NAME: claim.installation,
  CNAB_REVISION: claim.revision,
  CNAB_BUNDLE_NAME: claim.bundle.name,
  CNAB_BUNDLE_VERSION: claim.bundle.version,
  CNAB_CLAIMS_VERSION: 'CNAB-Claims-1.0.0',
});

const runtimeFiles = (claim: Claim, relocation?: Relocation) => ({
  [BUNDLE_FILE]: claim.bundle,
  [CLAIM_FILE]: claim,
  // Docker App v0.8's installer knows no relocation file, and reads only this.
  [IMAGE_MAP_FILE]: mapValues(claim.bundle.images, (image) => relocated(image, relocation)),
});

export function invocationImageOf(bundle: Bundle): BundleImage {
  const image = bundle.invocationImages.find(({ imageType }) => ['docker', 'oci'].includes(imageType || 'oci'));
  if (!image) throw new StowageError(`bundle "${bundle.name}" has no invocation image of type docker or oci`);
  return image;
}

const missingCredential = (name: string) =>
  new StowageError(`the bundle needs the credential "${name}"`, {
    code: 'invalid-value',
    hint: `Pass --credential-file ${name}=PATH, --credential or --credential-set.`,
  });
