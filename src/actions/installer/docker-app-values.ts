import { type JsonObject, own } from '../../base/json/value.ts';
import type { Bundle } from '../../cnab/bundle/bundle.ts';
import { declaredName, PARAMETER_NAMES } from '../../cnab/bundle/well-known.ts';
import type { CredentialOptions } from '../inputs/credentials.ts';

/** The parameters that Docker App's own installers expect their client to fill in. */
export function dockerAppValues(bundle: Bundle, given: JsonObject, options: CredentialOptions): JsonObject {
  // They use the logins only when this one says so.
  const sharing = declaredName(bundle.parameters, PARAMETER_NAMES.shareRegistryCredentials);
  // That of v0.9 parses this one as JSON, although its default is empty.
  const args = declaredName(bundle.parameters, ['com.docker.app.args']);
  return {
    ...(sharing && { [sharing]: options.withRegistryAuth ?? false }),
    ...(args && !own(given, args) && { [args]: '{}' }),
  };
}
