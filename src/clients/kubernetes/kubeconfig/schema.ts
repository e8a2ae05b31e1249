import * as v from 'valibot';

const text = v.nullish(v.string());
const flag = v.nullish(v.boolean());
const texts = v.nullish(v.array(v.string()));

const clusterSchema = v.object({
  server: text,
  'certificate-authority': text,
  'certificate-authority-data': text,
  'insecure-skip-tls-verify': flag,
  'tls-server-name': text,
  'proxy-url': text,
  extensions: v.nullish(v.array(v.object({ name: text, extension: v.optional(v.unknown()) }))),
});

export const execSchema = v.object({
  apiVersion: text,
  command: v.string(),
  args: texts,
  env: v.nullish(v.array(v.object({ name: v.string(), value: text }))),
  installHint: text,
  interactiveMode: text,
  provideClusterInfo: flag,
});

export const authProviderSchema = v.object({
  name: v.string(),
  config: v.nullish(v.object({ 'id-token': text, 'access-token': text })),
});

/** In an exported kubeconfig, when the user's credential expires. */
export const EXPIRY_EXTENSION = 'stowage.io/expiry';

const userSchema = v.object({
  token: text,
  tokenFile: text,
  username: text,
  password: text,
  'client-certificate': text,
  'client-certificate-data': text,
  'client-key': text,
  'client-key-data': text,
  as: text,
  'as-groups': texts,
  exec: v.nullish(execSchema),
  extensions: v.nullish(
    v.array(
      v.object({
        name: text,
        extension: v.fallback(v.nullish(v.object({ expires: v.optional(v.unknown()) })), undefined),
      }),
    ),
  ),
  'auth-provider': v.nullish(authProviderSchema),
});

const contextSchema = v.object({ cluster: text, user: text, namespace: text });

export const kubeconfigSchema = v.object({
  'current-context': text,
  clusters: v.nullish(v.array(v.object({ name: v.string(), cluster: v.nullish(clusterSchema) }))),
  users: v.nullish(v.array(v.object({ name: v.string(), user: v.nullish(userSchema) }))),
  contexts: v.nullish(v.array(v.object({ name: v.string(), context: v.nullish(contextSchema) }))),
});

export type ClusterEntry = v.InferInput<typeof clusterSchema>;
export type UserEntry = v.InferInput<typeof userSchema>;
export type ContextEntry = v.InferInput<typeof contextSchema>;
export type ExecPlugin = v.InferInput<typeof execSchema>;

/** An entry and the file that it stands in, which its relative paths start from. */
export interface Located<Entry> {
  readonly name: string;
  readonly file: string;
  readonly entry: Entry;
}

/** One way into one cluster, before any file that it names is read and any plugin is run. */
export interface Access {
  /** The kubeconfig context, if it came from one. */
  readonly context?: string;
  readonly namespace?: string;
  readonly cluster: Located<ClusterEntry>;
  readonly user?: Located<UserEntry>;
  /** For its proxy and its plugin. The default is the process's own. */
  readonly env?: NodeJS.ProcessEnv;
}
