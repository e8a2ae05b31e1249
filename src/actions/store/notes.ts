import * as v from 'valibot';
import { isObject, type JsonObject } from '../../base/json/value.ts';
import { evidenceSchema } from '../../cnab/bundle/evidence.ts';
import type { Claim } from '../../cnab/claims/claim.ts';
import type { Result } from '../../cnab/claims/result.ts';

/** What Stowage keeps in the `custom` field of claims and results. Other tools' records have none of it. */
const EXTENSION = 'io.stowage';

/** How to find a Kubernetes cluster again, and to tell it from others. It holds no credential. */
const clusterSchema = v.object({
  server: v.string(),
  /** The digest of its certificate authority. */
  authority: v.optional(v.string()),
  files: v.optional(v.array(v.string())),
  context: v.optional(v.string()),
});

export type ClusterNote = v.InferOutput<typeof clusterSchema>;

const dependencyOfSchema = v.object({ installation: v.string(), name: v.string(), position: v.number() });

export type DependencyNote = v.InferOutput<typeof dependencyOfSchema>;

const notesSchema = v.object({
  /** On a claim: the parameters that the user set, as opposed to those that took their default. */
  chosen: v.optional(v.array(v.string())),
  /** On a claim: when the installation was first installed. */
  installed: v.optional(v.string()),
  /** On a claim: the cluster that the installation is on. */
  cluster: v.optional(clusterSchema),
  /** On a claim: where the bundle's images are, by their references in it. */
  relocation: v.optional(v.record(v.string(), v.string())),
  /** On a claim: the digest of its bundle's index. */
  digest: v.optional(v.string()),
  /** On a claim: the fingerprint of the key whose signature was verified. It is only for people to read. */
  signedBy: v.optional(v.string()),
  /** On a claim: what a later command verifies. */
  evidence: v.optional(evidenceSchema),
  /** On a claim: how its installer was run. */
  driver: v.optional(v.picklist(['docker', 'local'])),
  /** On a claim: the revision that it rolls back to. */
  restores: v.optional(v.string()),
  /** On a claim: the names of the credentials that the user gave. */
  credentials: v.optional(v.array(v.string())),
  /** On a claim: the installation that depends on this one, what that calls it, and its place in the order. */
  dependencyOf: v.optional(dependencyOfSchema),
  /** On a claim of a dependency: the parameters that its parent set. */
  declared: v.optional(v.array(v.string())),
  /** On a claim: by name, the revision that each of its dependencies had. */
  dependencies: v.optional(v.record(v.string(), v.string())),
  /** On a claim: where built images go. Empty for no registry. */
  imagePrefix: v.optional(v.string()),
  /** On a claim from a project: the secrets that do not follow its files, and when the others' files were written. */
  secrets: v.optional(v.object({ usersOwn: v.array(v.string()), changed: v.record(v.string(), v.number()) })),
  /** On a `running` result: the fingerprint of the key that the action's secret outputs are for. */
  key: v.optional(v.string()),
  /** On a result: the process that ran the action died, and a later command recorded that. */
  interrupted: v.optional(v.boolean()),
  /** On the result of an uninstall: it failed, and the user gave the installation up all the same. */
  forced: v.optional(v.boolean()),
});

type Notes = v.InferOutput<typeof notesSchema>;

export const asCustom = (notes: Notes): JsonObject => ({ [EXTENSION]: JSON.parse(JSON.stringify(notes)) });

export function notesOf(record: Claim | Result | undefined): Notes {
  const notes = isObject(record?.custom) ? record.custom[EXTENSION] : undefined;
  return v.is(notesSchema, notes) ? notes : {};
}
