import { StowageError } from '../../base/errors.ts';
import { own } from '../../base/json/value.ts';
import { didYouMean } from '../../base/text/nearest.ts';
import { PARAMETER_NAMES } from '../../cnab/bundle/well-known.ts';
import type { Claim } from '../../cnab/claims/claim.ts';
import { DamagedRecordError } from '../../cnab/claims/errors.ts';
import type { Result } from '../../cnab/claims/result.ts';
import { withoutLostSecrets } from '../../cnab/claims/secrets.ts';
import type { Host } from '../host.ts';
import { notesOf } from '../store/notes.ts';

/** Where an installation stands, as its records tell. */
export interface InstallationState {
  /** The newest claim of all. */
  readonly last?: Claim;
  /** The newest install or upgrade that succeeded, unless it was uninstalled since. */
  readonly deployed?: Claim;
  /** The same, or else the newest attempt, which may have left things behind. */
  readonly current?: Claim;
}

export const isRemoval = (claim: Claim, result: Result | undefined): boolean =>
  claim.action === 'uninstall' && (result?.status === 'succeeded' || notesOf(result).forced === true);

export const isDeployment = ({ action }: Claim): boolean => action === 'install' || action === 'upgrade';

export const hasWaited = ({ parameters }: Claim): boolean =>
  PARAMETER_NAMES.wait.some((name) => own(parameters, name) === true);

/** The claim that says where the installation is. A first install whose wait failed has left all its services there. */
export const lastPlaced = ({ deployed, current }: InstallationState): Claim | undefined =>
  deployed ??
  (current && isDeployment(current) && (current.action === 'upgrade' || hasWaited(current)) ? current : undefined);

export interface StateOptions {
  /** Makes do without damaged records and secrets that cannot be decrypted, and warns of each. */
  readonly force?: boolean;
  /** The uninstall that removed the installation counts as `current`. */
  readonly evenIfRemoved?: boolean;
}

export async function readState(host: Host, name: string, options: StateOptions = {}): Promise<InstallationState> {
  if (!options.force) return walkBack(host, name, options, (error) => Promise.reject(error));

  const damaged: DamagedRecordError[] = [];
  const { last, deployed, current } = await walkBack(host, name, options, async (error) => {
    if (!(error instanceof DamagedRecordError)) throw error;
    damaged.push(error);
    return undefined;
  });
  if (!current && damaged[0]) throw damaged[0];
  const warn = ({ problems: [problem] }: StowageError) =>
    host.reporter.warn({ ...problem, hint: 'Going on without it.' });
  damaged.forEach(warn);
  const usable = current && withoutLostSecrets(current, warn);
  return { last, deployed: deployed && usable, current: usable };
}

async function walkBack(
  { claims }: Host,
  name: string,
  { evenIfRemoved }: StateOptions,
  onError: (error: unknown) => Promise<undefined>,
): Promise<InstallationState> {
  let last: Claim | undefined;
  let attempt: Claim | undefined;
  for (const id of (await claims.listClaims(name)).reverse()) {
    const claim = await claims.readClaim(name, id).catch(onError);
    if (!claim) continue;
    const result = await claims.findLastResult(id).catch(onError);
    last ??= claim;
    // A later uninstall that failed is listed, so it must be possible to finish it.
    if (isRemoval(claim, result))
      return { last, current: attempt ?? (evenIfRemoved || last !== claim ? claim : undefined) };
    if (!isDeployment(claim)) continue;
    if (result?.status === 'succeeded') return { last, deployed: claim, current: claim };
    attempt ??= claim;
  }
  return { last, current: attempt };
}

export async function requireInstallation(
  host: Host,
  name: string,
  options?: StateOptions,
): Promise<InstallationState & { readonly current: Claim }> {
  const { current, ...state } = await readState(host, name, options);
  if (current) return { ...state, current };
  throw await noInstallation(host, name);
}

export async function noInstallation(host: Host, name: string): Promise<StowageError> {
  const others = (await host.claims.listInstallations()).filter((other) => other !== name);
  return new StowageError(`there is no installation "${name}" on context "${host.target.name}"`, {
    code: 'not-found',
    hint: didYouMean(name, others) ?? 'See "docker-app list".',
  });
}

const HOST_NAME_LABEL = /^[a-zA-Z0-9]([a-zA-Z0-9-]{0,61}[a-zA-Z0-9])?$/;

export function checkInstallationName(name: string): void {
  if (name.length <= 253 && name.split('.').every((label) => HOST_NAME_LABEL.test(label))) return;
  const example =
    name
      .replace(/[^a-zA-Z0-9]+/g, '-')
      .slice(0, 40)
      .replace(/^-|-$/g, '') || 'my-app';
  throw new StowageError(`the installation name "${name}" is not a valid host name`, {
    code: 'invalid-value',
    hint: `Use up to 63 letters, digits and inner hyphens, as in --name ${example}.`,
  });
}
