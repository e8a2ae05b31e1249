import type { ImageInspectInfo } from 'dockerode';
import type { Claim } from '../../claims/claim.ts';
import type { Operation } from '../../cnab/operation.ts';
import { HANDOVER_LABEL } from '../../images.ts';
import { secretFile } from '../../packager/contract.ts';
import { ownInstaller } from '../../packager/labels.ts';
import type { Host } from '../host.ts';
import { notesOf } from '../records/notes.ts';

/** The run tool of 0.1.0, known by a label that it lacks, prefers the package's file to a secret that was supplied. */
export async function warnOfOldInstaller(host: Host, claim: Claim, { files }: Operation, image: ImageInspectInfo) {
  const { installation, bundle } = claim;
  if (!ownInstaller(bundle) || image.Config.Labels?.[HANDOVER_LABEL.name]) return;
  const missing = new Set(
    Object.entries(bundle.credentials ?? {})
      .filter(([name, { path }]) => path === secretFile(name) && !files.get(path)?.length)
      .map(([name]) => name),
  );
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
