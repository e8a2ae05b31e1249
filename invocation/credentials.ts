import * as v from 'valibot';
import { findLogin, loginSchema, loginServerOf, type RegistryAuth } from '../src/docker/registry-auth.ts';
import { readIfPresent } from '../src/files/optional.ts';
import { readJsonFile } from '../src/json/read.ts';
import { REGISTRY_LOGINS_FILE, secretFile } from '../src/packager/contract.ts';

export function suppliedSecret(name: string): Buffer | undefined {
  const content = readIfPresent(secretFile(name));
  // Some clients create the file of a credential that was not given.
  return content?.length ? content : undefined;
}

/** Looks up an image's registry among the logins that the client shared. */
export function sharedLogins(): (image: string) => RegistryAuth | undefined {
  const logins = readJsonFile(REGISTRY_LOGINS_FILE, v.record(v.string(), loginSchema)) ?? {};
  return (image) => {
    const server = loginServerOf(image);
    return server === undefined ? undefined : findLogin(logins, server);
  };
}
