import * as v from 'valibot';
import { checkShape, parseJson } from '../src/base/json/read.ts';
import { secretsIn } from '../src/cnab/action/redact.ts';
import { CREDENTIAL_NAMES } from '../src/cnab/bundle/well-known.ts';
import { findLogin, loginSchema, loginServerOf, type RegistryAuth } from '../src/compose/images/registry-auth.ts';
import { attachment } from '../src/compose/translate/package-files.ts';
import { KUBECONFIG_FILE, REGISTRY_LOGINS_FILE, secretFile } from '../src/package/installer/contract.ts';
import { readInput } from './inputs.ts';
import type { RenderedApp } from './orchestrator.ts';
import { conceal } from './output.ts';

/** Reads a credential's file, and masks its secret parts in all later output. */
export function readCredential(name: string, path: string): Buffer | undefined {
  const content = readInput(path);
  if (content) conceal(secretsIn(name, content));
  return content;
}

export const readKubeconfig = (): Buffer | undefined => readCredential(CREDENTIAL_NAMES.kubeconfig[0], KUBECONFIG_FILE);

export const suppliedSecret = (name: string): Buffer | undefined => readCredential(name, secretFile(name));

/** A container may print any secret that it was given. */
export function concealSecrets(app: Pick<RenderedApp, 'project' | 'readFile' | 'suppliedSecret'>): void {
  for (const [key, { file }] of app.project.secrets) {
    conceal([app.suppliedSecret(key), attachment(app, file)].filter((value) => value !== undefined));
  }
}

/** Looks up an image's registry among the logins that the client shared. */
export function sharedLogins(): (image: string) => RegistryAuth | undefined {
  const file = REGISTRY_LOGINS_FILE;
  const content = readCredential(CREDENTIAL_NAMES.registryLogins[0], file);
  const logins = content ? checkShape(parseJson(content, file), v.record(v.string(), loginSchema), file) : {};
  return (image) => {
    const server = loginServerOf(image);
    return server === undefined ? undefined : findLogin(logins, server);
  };
}
