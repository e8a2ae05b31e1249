import { digestPart, fingerprint, saltOf } from '../fingerprint.ts';
import { NAME_LABEL, VALUE_LABEL } from './labels.ts';
import type { FileKind, FileSpec } from './spec.ts';

// Swarm cannot change a config or a secret, so each content is an object of its own: a version.

const LONGEST_NAME = 64;
const DIGEST_LENGTH = 12;

interface VersionChoice {
  readonly kind: FileKind;
  /** The stack's live objects of this kind, those that its services use first. */
  readonly stored: readonly FileSpec[];
  /** Random, for a secret that has no salt yet. */
  readonly salt: string;
  /** Whether the Compose file sets the name, so that other stacks may rely on it. */
  readonly named: boolean;
}

/** The spec under the name of its version: that of a live object with the same content, or a new one. */
export function versioned(spec: FileSpec, { kind, stored, salt, named }: VersionChoice): FileSpec {
  const versions = versionsOf(spec.Name, stored);
  // A secret that a driver provides has no value here to hide.
  const isSecret = kind === 'secret' && !spec.Driver;
  const saltFor = (version?: FileSpec) => (isSecret ? (saltOf(version?.Labels[VALUE_LABEL]) ?? salt) : '');
  const match = versions.find((version) =>
    isSecret
      ? version.Labels[VALUE_LABEL] === fingerprint(contentOf(spec), saltFor(version))
      : contentOf(version) === contentOf(spec),
  );
  const print = fingerprint(contentOf(spec), saltFor(match ?? versions[0]));
  return {
    ...spec,
    Name: match?.Name ?? (named && versions.length === 0 ? spec.Name : withDigest(spec.Name, print)),
    Labels: { ...spec.Labels, [NAME_LABEL]: spec.Name, ...(isSecret && { [VALUE_LABEL]: print }) },
  };
}

/** The live version of a secret whose value was not given, with the labels that are wanted now. */
export function keptVersion(spec: FileSpec, stored: readonly FileSpec[]): FileSpec | undefined {
  const [live] = versionsOf(spec.Name, stored);
  if (!live) return undefined;
  const print = live.Labels[VALUE_LABEL];
  return { ...live, Labels: { ...spec.Labels, [NAME_LABEL]: spec.Name, ...(print && { [VALUE_LABEL]: print }) } };
}

/** An object with no name label was made by `docker stack deploy`. */
export const versionsOf = (name: string, stored: readonly FileSpec[]) =>
  stored.filter(({ Name, Labels }) => (Labels[NAME_LABEL] ?? Name) === name);

/** All that Swarm cannot change. The name is part of it, so that two names still differ after they are cut short. */
function contentOf({ Name, Labels, Data, Driver, Templating }: FileSpec): string {
  const options = Object.entries(Driver?.Options ?? {}).sort();
  return JSON.stringify([Labels[NAME_LABEL] ?? Name, Data, Driver?.Name, options, Templating?.Name]);
}

function withDigest(name: string, print: string): string {
  const stem = name.replace(/[^\w.-]+/g, '-').slice(0, LONGEST_NAME - DIGEST_LENGTH - 1);
  return `${stem}-${digestPart(print).slice(0, DIGEST_LENGTH)}`;
}
