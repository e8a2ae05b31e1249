import * as v from 'valibot';
import { errorCode, StowageError } from '../../src/base/errors.ts';
import { ContentMissing } from '../../src/clients/oci/content-check.ts';
import { hasAnyPath, openImage, readImageConfig, readImageFiles } from '../../src/clients/oci/image-contents.ts';
import type { ImageManifest } from '../../src/clients/oci/manifest.ts';
import { openRegistries, type Registries, type Repository } from '../../src/clients/registry/index.ts';
import { NotHttps } from '../../src/clients/registry/network-failure.ts';
import { parseReference } from '../../src/compose/images/reference.ts';
import { findLogin, loginSchema, loginServerOf, type RegistryAuth } from '../../src/compose/images/registry-auth.ts';
import type { ImageFacts } from '../../src/compose/translate/kubernetes/context.ts';
import { listenersIn } from '../../src/compose/translate/kubernetes/listening.ts';
import type { KubernetesObject } from '../../src/compose/translate/kubernetes/objects.ts';
import { APP_FOLDER } from '../../src/package/installer/contract.ts';
import { memoized } from '../collections.ts';
import { conceal } from '../output.ts';
import { parseAccounts } from './accounts.ts';

/** `unknown` is a registry that turns this tool away, and may still serve the nodes. */
export type Lookup =
  { readonly digest: string } | { readonly failure: 'missing' | 'unreachable' | 'unknown'; readonly reason: string };

const TIMING = { stallMs: 10_000, pausesMs: [200] };

/** `exposed` stands for all that the image's config says. The other two take its layers. */
export type Question = 'exposed' | 'hasShell' | 'accounts';

/** Kubernetes has no call for any of this, so the registry is asked directly. */
export function openImageSources() {
  // Images that are pulled with the same login share their connections.
  const registriesFor = memoized((_key, login: RegistryAuth | undefined) =>
    openRegistries({ configFolder: APP_FOLDER, login: () => login, timing: TIMING }),
  );
  return (image: string, login: RegistryAuth | undefined) =>
    openImageSource(registriesFor(JSON.stringify(login ?? null), login), image);
}

function openImageSource(registries: Registries, image: string) {
  const reference = parseReference(image);
  const repository = registries.repository(reference);
  const manifestOf = memoized((digest, architecture: string) => openImage(repository, digest, architecture));
  let lookup: Promise<Lookup> | undefined;
  return {
    lookUp() {
      lookup ??= lookUp(repository, reference.digest ?? reference.tag ?? 'latest');
      return lookup;
    },
    async inspect(digest: string, question: Question, architecture = 'amd64'): Promise<ImageFacts | undefined> {
      const answer = await lookup;
      if (answer && 'failure' in answer && answer.failure !== 'missing') return undefined;
      try {
        return await inspect(repository, await manifestOf(digest, architecture), question);
      } catch (error) {
        if (error instanceof StowageError) return undefined;
        throw error;
      }
    },
  };
}

async function inspect(source: Repository, image: ImageManifest, question: Question): Promise<ImageFacts | undefined> {
  // Where /bin is a link to /usr/bin, the layers have only the second.
  if (question === 'hasShell') return { hasShell: await hasAnyPath(source, image, ['bin/sh', 'usr/bin/sh']) };
  if (question === 'accounts') {
    const files = await readImageFiles(source, image, ['etc/passwd', 'etc/group']);
    if ([...files.values()].includes(undefined)) return undefined;
    return { accounts: parseAccounts(String(files.get('etc/passwd') ?? ''), String(files.get('etc/group') ?? '')) };
  }
  const { User, ExposedPorts, Healthcheck } = await readImageConfig(source, image);
  return {
    user: User || undefined,
    exposed: Object.keys(ExposedPorts ?? {}).flatMap(listenersIn),
    healthcheck: Healthcheck?.Test?.length ? { test: Healthcheck.Test } : undefined,
  };
}

async function lookUp(repository: Repository, name: string): Promise<Lookup> {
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
