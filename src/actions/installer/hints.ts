import { isLoopback } from '../../base/text/loopback.ts';
import { addressOf } from '../../clients/docker/endpoint.ts';
import type { Claim } from '../../cnab/claims/claim.ts';
import { VARIABLES } from '../../package/installer/contract.ts';
import type { Host } from '../host.ts';
import { isDeployment } from '../records/state.ts';

/** The variables that no bundle declares, and that only make our run tool's words more useful. */
export function runToolHints({ reporter, target }: Host, claim: Claim): Map<string, string> {
  const hints = new Map<string, string>();
  if (reporter.allWarnings) hints.set(VARIABLES.allWarnings, 'true');
  if (!isDeployment(claim)) return hints;
  const address = addressOf(target.endpoint);
  if (address.kind === 'socket') hints.set(VARIABLES.targetHost, '127.0.0.1');
  // Any other way to this machine may be a tunnel, which carries only the engine's API.
  else if (!isLoopback(address.hostname)) hints.set(VARIABLES.targetHost, address.hostname);
  return hints;
}
