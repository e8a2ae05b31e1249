import * as v from 'valibot';
import { errorCode, StowageError } from '../../src/base/errors.ts';
import { ContentMissing } from '../../src/clients/oci/content-check.ts';
import { openRegistries } from '../../src/clients/registry/index.ts';
import { NotHttps } from '../../src/clients/registry/network-failure.ts';
import { parseReference } from '../../src/compose/images/reference.ts';
import { findLogin, loginSchema, loginServerOf, type RegistryAuth } from '../../src/compose/images/registry-auth.ts';
import type { KubernetesObject } from '../../src/compose/translate/kubernetes/objects.ts';
import { APP_FOLDER } from '../../src/package/installer/contract.ts';
import { conceal } from '../output.ts';

/** `unknown` is a registry that turns this tool away, and may still serve the nodes. */
export type Lookup =
  { readonly digest: string } | { readonly failure: 'missing' | 'unreachable' | 'unknown'; readonly reason: string };

const TIMING = { stallMs: 10_000, pausesMs: [200] };

/** Kubernetes has no call for this, so the registry is asked directly. */
export async function lookUp(image: string, login: RegistryAuth | undefined): Promise<Lookup> {
  const reference = parseReference(image);
  const options = { configFolder: APP_FOLDER, login: () => login, timing: TIMING };
  const repository = openRegistries(options).repository(reference);
  const name = reference.digest ?? reference.tag ?? 'latest';
  try {
    // Docker Hub counts a download against the rate limit, and not a look at the headers.
    return { digest: (await repository.digestOf(name)) ?? (await repository.resolve(name)).descriptor.digest };
  } catch (error) {
    if (!(error instanceof StowageError)) throw error;
    const reason = error.problems[0].message;
    if (error instanceof ContentMissing) return { failure: 'missing', reason };
    const isDistrusted = error instanceof NotHttps || /CERT|UNABLE_TO_VERIFY/.test(errorCode(error.cause) ?? '');
    return {
      failure: error.code === 'unreachable' && error.cause && !isDistrusted ? 'unreachable' : 'unknown',
      reason,
    };
  }
}

const storedLogins = v.pipe(v.string(), v.parseJson(), v.object({ auths: v.record(v.string(), loginSchema) }));

/** The login that the nodes will pull an image with, from a pod's pull secrets. */
export function loginIn(secrets: readonly (KubernetesObject | undefined)[], image: string): RegistryAuth | undefined {
  const logins = secrets.map((secret) => {
    const entry = secret?.kind === 'Secret' ? secret.data?.['.dockerconfigjson'] : undefined;
    const parsed = v.safeParse(storedLogins, Buffer.from(entry ?? '', 'base64').toString());
    return parsed.success ? findLogin(parsed.output.auths, loginServerOf(image) ?? '') : undefined;
  });
  const login = logins.find(Boolean);
  if (login?.password) conceal([login.password]);
  return login;
}
