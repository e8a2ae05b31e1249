import type { Claim } from '../claims/claim.ts';
import type { Result } from '../claims/result.ts';
import { StowageError } from '../errors.ts';
import { didYouMean } from '../text/nearest.ts';
import type { Host } from './host.ts';
import { notesOf } from './notes.ts';

/** Where an installation stands, as its records tell. */
export interface Standing {
  /** The newest claim of all. */
  readonly last?: Claim;
  /** The newest install or upgrade that succeeded, unless it was uninstalled since. */
  readonly deployed?: Claim;
  /** The same, or else the newest attempt, which may have left things behind. */
  readonly current?: Claim;
}

export const isRemoval = (claim: Claim, result: Result | undefined): boolean =>
  claim.action === 'uninstall' && (result?.status === 'succeeded' || notesOf(result).forced === true);

export async function readStanding({ claims }: Host, name: string): Promise<Standing> {
  let last: Claim | undefined;
  let attempt: Claim | undefined;
  for (const id of (await claims.listClaims(name)).reverse()) {
    const [claim, result] = await Promise.all([claims.readClaim(name, id), claims.findLastResult(id)]);
    last ??= claim;
    if (isRemoval(claim, result)) break;
    if (claim.action !== 'install' && claim.action !== 'upgrade') continue;
    if (result?.status === 'succeeded') return { last, deployed: claim, current: claim };
    attempt ??= claim;
  }
  return { last, current: attempt };
}

export async function requireInstallation(host: Host, name: string): Promise<Standing & { readonly current: Claim }> {
  const names = await host.claims.listInstallations();
  const { current, ...standing } = names.includes(name) ? await readStanding(host, name) : {};
  if (current) return { ...standing, current };
  const others = names.filter((other) => other !== name);
  throw new StowageError(`there is no installation "${name}" on context "${host.target.name}"`, {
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
    hint: `Use up to 63 letters, digits and inner hyphens, as in --name ${example}.`,
  });
}
