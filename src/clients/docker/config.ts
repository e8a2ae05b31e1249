import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import * as v from 'valibot';
import { readJsonFile } from '../../base/json/read.ts';
import { loginSchema } from '../../compose/images/registry-auth.ts';

const text = v.nullish(v.string());

const configSchema = v.object({
  currentContext: text,
  stackOrchestrator: text,
  auths: v.nullish(v.record(v.string(), loginSchema)),
  credsStore: text,
  cliPluginsExtraDirs: v.fallback(v.nullish(v.array(v.string())), undefined),
  credHelpers: v.nullish(v.record(v.string(), v.string())),
});

type DockerConfig = v.InferOutput<typeof configSchema>;

export const homeFolder = (env = process.env): string =>
  (process.platform === 'win32' ? env.USERPROFILE : env.HOME) || homedir();

export function configFolder(given?: string, env = process.env, cwd = '.'): string {
  return resolve(cwd, given || env.DOCKER_CONFIG || join(homeFolder(env), '.docker'));
}

export function readDockerConfig(folder: string): DockerConfig {
  return readJsonFile(join(folder, 'config.json'), configSchema) ?? {};
}
