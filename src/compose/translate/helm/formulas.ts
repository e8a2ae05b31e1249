import type { KeyPath, Service } from '../../model.ts';
import { INTERVAL } from '../healthcheck.ts';
import { claimsTiedTo } from '../kubernetes/claims.ts';
import { LINGER_SECONDS } from '../kubernetes/restarts.ts';
import { PROGRESS_DEADLINE_SECONDS } from '../kubernetes/updates.ts';
import { seconds } from '../kubernetes/values.ts';
import type { MarkedTranslation } from './fields.ts';
import { RELEASE } from './input.ts';
import { apply, call, listOf, type Term } from './term.ts';

type Formula = (service: Service, translated: MarkedTranslation, value: unknown) => Term | undefined;

const largest = (...numbers: Term[]) => call('max', numbers, (...texts) => String(Math.max(...texts.map(Number))));

function livenessDelay({ healthcheck }: Service, { termOf }: MarkedTranslation): Term | undefined {
  if (!healthcheck?.start_period) return undefined;
  return largest(termOf(seconds(healthcheck.start_period)), termOf(seconds(healthcheck.interval || INTERVAL)));
}

function progressDeadline({ deploy }: Service, { termOf }: MarkedTranslation): Term {
  const delay = termOf(seconds(deploy?.update_config?.delay ?? 0));
  return apply(`add ${PROGRESS_DEADLINE_SECONDS}`, (text) => Number(text) + PROGRESS_DEADLINE_SECONDS, delay);
}

function lingeringGrace(
  { stop_grace_period }: Service,
  { termOf }: MarkedTranslation,
  value: unknown,
): Term | undefined {
  const grace = seconds(stop_grace_period ?? 0);
  if (!grace || value !== grace + LINGER_SECONDS) return undefined;
  return apply(`add ${LINGER_SECONDS}`, (text) => Number(text) + LINGER_SECONDS, termOf(grace));
}

/** The first by name of the claims that tie the service's pods to one node. */
function firstClaim(service: Service, { withClaims, markers, termOf }: MarkedTranslation): Term | undefined {
  const installation = markers.get(RELEASE) ?? '';
  const claims = claimsTiedTo(withClaims, installation, service);
  if (claims.length < 2 || claims.every((claim) => claim.startsWith(`${installation}-`))) return undefined;
  const sorted = call('sortAlpha', [listOf(claims.map(termOf))], (names) => names.toSorted());
  return call('first', [sorted], ([name = '']) => name);
}

/** The fields of an object that are worked out from a value, so that its marker does not always show in them. */
const FORMULAS = new Map<unknown, Formula>([
  ['initialDelaySeconds', livenessDelay],
  ['progressDeadlineSeconds', progressDeadline],
  ['terminationGracePeriodSeconds', lingeringGrace],
  ['stowage.io/claim', firstClaim],
]);

/** `path` starts with the title of an object. */
export function formulaAt(translated: MarkedTranslation, path: KeyPath, value: unknown): Term | undefined {
  const formula = FORMULAS.get(path.at(-1));
  const service = formula && translated.withClaims.services.get(translated.serviceKeys.get(String(path[0])) ?? '');
  return service && formula(service, translated, value);
}
