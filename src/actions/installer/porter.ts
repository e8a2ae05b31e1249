import { sha256 } from '../../base/digest.ts';
import { canonicalJson } from '../../base/json/canonical.ts';
import type { Operation } from '../../cnab/action/operation.ts';
import type { Bundle } from '../../cnab/bundle/bundle.ts';
import type { Claim } from '../../cnab/claims/claim.ts';
import { notesOf } from '../store/notes.ts';

/** An operation with what Porter's runtime expects of its client, beyond CNAB. */
export function forPorterRuntime(
  operation: Operation,
  claim: Claim,
  dependencies: ReadonlyMap<string, Bundle>,
): Operation {
  const { installation } = claim;
  // It is as long as Porter's own, and stays the same from an install to its uninstall.
  const id = sha256(`${installation} ${notesOf(claim).installed}`)
    .slice(0, 26)
    .toUpperCase();
  const variables = {
    PORTER_INSTALLATION_NAME: installation,
    PORTER_INSTALLATION_NAMESPACE: '',
    PORTER_INSTALLATION_ID: id,
  };
  const definitions = [...dependencies].map(
    ([name, bundle]) => [`/cnab/app/dependencies/${name}/bundle.json`, Buffer.from(canonicalJson(bundle))] as const,
  );
  return {
    ...operation,
    environment: new Map([...operation.environment, ...Object.entries(variables)]),
    files: new Map([...operation.files, ...definitions]),
    // Porter builds an image from a whole folder, which often holds the very file that a parameter replaces.
    newFiles: [],
  };
}
