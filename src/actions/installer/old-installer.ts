import type { ImageInspectInfo } from 'dockerode';
import type { Warn } from '../../base/errors.ts';
import { HANDOVER_LABEL } from '../../clients/base-images/names.ts';
import type { Operation } from '../../cnab/action/operation.ts';
import type { Bundle } from '../../cnab/bundle/bundle.ts';
import type { Claim } from '../../cnab/claims/claim.ts';
import { secretFile } from '../../package/installer/contract.ts';
import { ownInstaller, recipeOf } from '../../package/installer/labels.ts';
import type { Host } from '../host.ts';
import { notesOf } from '../records/notes.ts';

/** The run tool of 0.1.0, known by a label that it lacks, prefers the package's file to a secret that was supplied. */
export async function warnOfOldInstaller(host: Host, claim: Claim, operation: Operation, image: ImageInspectInfo) {
  const { installation, bundle } = claim;
  if (!ownInstaller(bundle) || image.Config.Labels?.[HANDOVER_LABEL.name]) return;
  const missing = secretsNotGiven(bundle, operation);
  if (missing.size === 0) return;
  for (const id of await host.claims.listClaims(installation)) {
    const earlier = await host.claims.readClaim(installation, id).catch(() => undefined);
    for (const name of (notesOf(earlier).credentials ?? []).filter((given) => missing.delete(given))) {
      host.reporter.warn({
        message: `the credential "${name}" is not given again, so this installer of Stowage 0.1.0 uses the package's file for it, if there is one`,
        hint: `To keep its value for good, upgrade with --app-name PACKAGE --credential-file ${name}=PATH.`,
      });
    }
  }
}

/** It did not mark what was supplied either, so the first later installer takes that for a package's file. */
export function warnOfUnmarkedSecrets(claim: Claim, deployed: Claim | undefined, operation: Operation, warn: Warn) {
  if (!deployed || !isOld(deployed.bundle) || !ownInstaller(claim.bundle) || isOld(claim.bundle)) return;
  const missing = secretsNotGiven(claim.bundle, operation);
  for (const name of (notesOf(deployed).credentials ?? []).filter((given) => missing.has(given))) {
    warn({
      message: `the credential "${name}" was given to an installer of Stowage 0.1.0 and is not given again, so the package's file for it is used, if there is one`,
      hint: `To keep its value for good, run "docker-app upgrade ${claim.installation} --credential-file ${name}=PATH".`,
    });
  }
}

function isOld(bundle: Bundle): boolean {
  const image = ownInstaller(bundle);
  return Boolean(image && recipeOf(image)?.base.endsWith(':0.1.0'));
}

const secretsNotGiven = ({ credentials = {} }: Bundle, { files }: Operation) =>
  new Set(
    Object.entries(credentials)
      .filter(([name, { path }]) => path === secretFile(name) && !files.get(path)?.length)
      .map(([name]) => name),
  );
