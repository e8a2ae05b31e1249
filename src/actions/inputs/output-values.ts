import { isUtf8 } from 'node:buffer';
import { StowageError } from '../../base/errors.ts';
import { type JsonObject, own } from '../../base/json/value.ts';
import { checkValue } from '../../cnab/action/check-value.ts';
import { type GivenValue, resolveParameters } from '../../cnab/action/parameters.ts';
import { appliesTo, definitionOf } from '../../cnab/bundle/bundle.ts';
import { type OutputSource, parameterSources, wiredParameters } from '../../cnab/bundle/parameter-sources.ts';
import { isFileParameter } from '../../cnab/bundle/porter.ts';
import type { Claim } from '../../cnab/claims/claim.ts';
import { DamagedRecordError, KeyError } from '../../cnab/claims/errors.ts';
import { isSecretOutput } from '../../cnab/claims/output.ts';
import { unlessLost } from '../../cnab/claims/secrets.ts';
import { ownInvocationImage } from '../../package/installer/labels.ts';
import type { Host } from '../host.ts';
import { findOutput } from '../records/dependencies.ts';

type Request = Pick<Claim, 'installation' | 'bundle' | 'action'>;

interface Sourced extends GivenValue {
  /** The output is secret and the parameter is not, so a claim would hold it unencrypted. */
  readonly exposed: boolean;
}

/** The values that earlier outputs give to an action's parameters, except to those that are `overridden`. */
export async function sourcedValues(host: Host, request: Request, overridden?: ReadonlySet<string>, force = false) {
  const { installation, bundle, action } = request;
  const values = new Map<string, Sourced>();
  for (const [name, sources] of parameterSources(bundle)) {
    const parameter = own(bundle.parameters, name);
    if (!parameter || overridden?.has(name) || !appliesTo(parameter, action)) continue;
    const output = await firstOutput(host, installation, sources);
    if (!output) continue;
    const warn = ({ problems }: KeyError) => host.reporter.warn({ ...problems[0], hint: 'Going on without it.' });
    if (force && !unlessLost(() => output.value, warn)) continue;
    const origin = `the output "${output.name}"${output.claim.installation === installation ? '' : ` of "${output.claim.installation}"`}`;
    const refuse = (fault: string) =>
      new StowageError(`parameter "${name}" ${fault} (from ${origin})`, {
        code: 'invalid-value',
        hint: `Replace it with --set ${name}=VALUE.`,
      });
    const definition = definitionOf(bundle, parameter);
    const isText = isUtf8(output.value) && !isFileParameter(bundle, name);
    if (!isText && definition.contentEncoding !== 'base64') throw refuse('must be text');
    const written = output.value.toString(isText ? 'utf8' : 'base64');
    // In a package it goes into a Compose file, where the line break that `echo` leaves would be part of it.
    const text = ownInvocationImage(bundle) ? written.replace(/\r?\n$/, '') : written;
    const asWritten = await checkValue(bundle, parameter, text);
    const { value, fault } = asWritten.fault ? await checkValue(bundle, parameter, text.trimEnd()) : asWritten;
    if (fault) throw refuse(fault);
    const exposed = isSecretOutput(output.claim.bundle, output.name) && !definition.writeOnly;
    values.set(name, { value, origin, exposed });
  }
  return values;
}

async function firstOutput(host: Host, installation: string, sources: readonly OutputSource[]) {
  for (const source of sources) {
    const output = await findOutput(host, installation, source);
    if (output) return output;
  }
  return undefined;
}

/** The parameters to record for an action: what was `overridden`, else an output, else `given`, else the default. */
export async function settleParameters(
  host: Host,
  request: Request,
  given: ReadonlyMap<string, GivenValue>,
  overridden: ReadonlySet<string>,
): Promise<JsonObject> {
  const sourced = await sourcedValues(host, request, overridden);
  const values = await resolveParameters(request.bundle, request.action, new Map([...given, ...sourced]));
  return Object.fromEntries(Object.entries(values).filter(([name]) => !sourced.get(name)?.exposed));
}

/** The secret outputs of earlier actions and of dependencies, which an installer may print again. One that is lost stops no action. */
export async function earlierSecrets(host: Host, { installation, bundle }: Request): Promise<Map<string, Buffer>> {
  const secrets = new Map<string, Buffer>();
  const ownSecrets = Object.keys(bundle.outputs ?? {}).filter((output) => isSecretOutput(bundle, output));
  for (const source of [...ownSecrets.map((name) => ({ name })), ...wiredParameters(bundle).values()]) {
    try {
      const output = await findOutput(host, installation, source);
      if (!output || (!ownSecrets.includes(output.name) && !isSecretOutput(output.claim.bundle, output.name))) continue;
      secrets.set(`output ${output.name} of ${output.claim.installation}`, output.value);
    } catch (error) {
      if (!(error instanceof KeyError || error instanceof DamagedRecordError)) throw error;
    }
  }
  return secrets;
}
