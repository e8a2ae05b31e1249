import { own } from '../../base/json/value.ts';
import { Redactor, textsIn } from '../../base/text/redactor.ts';
import { definitionOf } from '../../cnab/bundle/bundle.ts';
import { DamagedRecordError, NotFoundError } from '../../cnab/claims/errors.ts';
import { unlessLost } from '../../cnab/claims/secrets.ts';
import type { Host } from '../host.ts';

const CLAIMS_READ = 20;

/**
 * Masks the sensitive values of an installation's recent actions. After an upgrade that failed, containers run with
 * values that the installer is not given. `refresh` takes in the actions since it was last called.
 */
export function pastSecrets({ claims }: Host, installation: string) {
  const [read, values] = [new Set<string>(), new Set<string>()];
  let redactor = new Redactor([]);
  async function refresh(): Promise<void> {
    const unread = (await claims.listClaims(installation)).slice(-CLAIMS_READ).filter((id) => !read.has(id));
    for (const id of unread) {
      const claim = await claims.readClaim(installation, id).catch((error: unknown) => {
        if (!(error instanceof DamagedRecordError || error instanceof NotFoundError)) throw error;
      });
      read.add(id);
      for (const [name, parameter] of Object.entries(claim?.bundle.parameters ?? {})) {
        if (!claim || !definitionOf(claim.bundle, parameter).writeOnly) continue;
        for (const text of textsIn(unlessLost(() => own(claim.parameters, name)))) values.add(text);
      }
    }
    if (unread.length > 0) redactor = new Redactor(values);
  }
  return { refresh, mask: (text: string) => redactor.text(text) };
}
