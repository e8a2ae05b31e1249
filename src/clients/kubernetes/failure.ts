import * as v from 'valibot';
import { type ErrorCode, errorCode, errorMessage, StowageError } from '../../base/errors.ts';
import { type Address, describeAddress } from './address.ts';
import type { ApiResponse } from './transport.ts';

const word = v.optional(v.string(), '');
const statusSchema = v.pipe(
  v.string(),
  v.parseJson(),
  v.object({
    message: v.string(),
    reason: word,
    details: v.optional(
      v.object({ kind: word, causes: v.optional(v.array(v.object({ field: word, message: word })), []) }),
      {},
    ),
  }),
);

type Status = v.InferOutput<typeof statusSchema>;

const DENIAL = /User "(.*)" cannot (\w+) resource/;
const ADMISSION = /^admission webhook "|ValidatingAdmissionPolicy '.*' denied request/;

const STATUS_CODES: Readonly<Record<number, ErrorCode>> = { 401: 'denied', 403: 'denied', 404: 'not-found' };

/** The API server has refused a call. */
export class ApiError extends StowageError {
  readonly status: number;
  /** What the server said, if it was a Kubernetes server that spoke. */
  readonly said: Status | undefined;

  constructor(server: string, verb: string, address: Address, { status, body }: ApiResponse) {
    const parsed = v.safeParse(statusSchema, body);
    const said = parsed.success ? parsed.output : undefined;
    const [message, hint] = explain(server, verb, address, status, said);
    super(message, { code: STATUS_CODES[status], hint });
    this.status = status;
    this.said = said;
  }

  /** The user lacks a right, as opposed to the cluster having a rule against the object. */
  get isDenial(): boolean {
    return this.status === 403 && DENIAL.test(this.said?.message ?? '');
  }

  /** The fields that the server's own validation objects to. An admission rule may name some too, and has no say here. */
  get invalidFields(): Status['details']['causes'] {
    if (this.status !== 422 || !this.said || ADMISSION.test(this.said.message)) return [];
    return this.said.details.causes;
  }
}

export const hasStatus = (error: unknown, status: number): error is ApiError =>
  error instanceof ApiError && error.status === status;

/** How the server's validation ends its complaint about a field that no update can change. */
const IMMUTABLE = /: (field is immutable( when `immutable` is set)?|may not change once set)$/;

/** The fields that cannot change, if nothing else is wrong with an update. */
export function immutableFields(error: unknown): string[] | undefined {
  const causes = error instanceof ApiError ? error.invalidFields : [];
  const isOnlyThat = causes.length > 0 && causes.every(({ field, message }) => field && IMMUTABLE.test(message));
  return isOnlyThat ? [...new Set(causes.map(({ field }) => field))] : undefined;
}

function explain(server: string, verb: string, address: Address, status: number, said?: Status): [string, string?] {
  const failed = `cannot ${verb} ${describeAddress(address)}`;
  if (status === 401 && !ADMISSION.test(said?.message ?? '')) {
    return [`${failed}: ${server} does not accept the credentials`, 'Check that they have not expired.'];
  }
  if (!said) return [`${failed}: ${server} answered ${status}`, 'Check that this is a Kubernetes API server.'];
  // The verb can differ from the call's: an apply may have to create, and any call to impersonate.
  const [, user, denied] = DENIAL.exec(said.message) ?? [];
  if (status === 403 && denied && denied !== 'impersonate') {
    return [`the user "${user}" may not ${denied} ${describeAddress(address)}`, 'Ask for a role that allows it.'];
  }
  return [`${failed}: ${said.message.trim().replace(/\.$/, '')}`];
}

export function unreachable(server: string, cause: unknown, proxy?: string): StowageError {
  const code = errorCode(cause) ?? '';
  const hint = /CERT|SIGNATURE|SSL|EPROTO/.test(code)
    ? 'Check the certificates in the kubeconfig.'
    : proxy
      ? 'Check the cluster and its proxy, which proxy-url, HTTPS_PROXY and NO_PROXY choose.'
      : 'Check that the cluster is running, and its address.';
  // Node goes on to advise flags that the executables do not take.
  const reason = errorMessage(cause).split(/\n|; if the root CA/)[0] || code;
  return new StowageError(`cannot reach the Kubernetes API at ${server}: ${reason}`, {
    code: 'unreachable',
    hint,
    cause,
  });
}
