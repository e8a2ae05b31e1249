// An answer that looks like a password is not recorded. In the record's copy of the files, a mark takes its place.

import { sha256 } from '../../base/digest.ts';
import { looksSecret } from '../../package/init/secrets.ts';
import { fromBytes, toBytes } from '../../templating/gotemplate/bytes.ts';
import { type Entry, textOf, withText } from './tree.ts';

/** Each value by its key, as in `--set`. */
export type SecretAnswers = ReadonlyMap<string, string>;

/** It needs no quotes in any format. */
export const markOf = (key: string): string => `secret${sha256(key).slice(0, 16)}`;

const escaped = (text: string) => text.replace(/[^\w]/g, '\\$&');

export const secretAnswersOf = (
  services: readonly { name: string; parameters: Readonly<Record<string, string>> }[],
): SecretAnswers =>
  new Map(
    services.flatMap(({ name, parameters }) =>
      Object.entries(parameters).flatMap(([key, value]) =>
        looksSecret(key, value) ? [[`${name}.${key}`, value] as const] : [],
      ),
    ),
  );

function replacing(entry: Entry, replace: (text: string) => string): Entry {
  const text = textOf(entry);
  const result = text && replace(text);
  return result && result !== text ? withText(entry, result) : entry;
}

export const masked = (entry: Entry, answers: SecretAnswers): Entry =>
  replacing(entry, (text) =>
    [...answers]
      .sort(([, a], [, b]) => b.length - a.length)
      .reduce(
        (all, [key, value]) =>
          all.replace(new RegExp(`(?<![a-z\\d])${escaped(toBytes(value))}(?![a-z\\d])`, 'g'), markOf(key)),
        text,
      ),
  );

export const unmasked = (entry: Entry, answers: SecretAnswers): Entry =>
  replacing(entry, (text) =>
    [...answers].reduce((all, [key, value]) => all.replaceAll(markOf(key), () => toBytes(value)), text),
  );

/** What the owner's files have where the copies have the answer's mark. The value that most places agree on counts. */
export function recoverAnswer(
  key: string,
  files: readonly (readonly [copy: string, own: string])[],
): string | undefined {
  const votes = new Map<string, number>();
  for (const [copy, own] of files) {
    for (const line of copy.split(/\r?\n/).filter((each) => each.includes(markOf(key)))) {
      const pattern = escaped(line.trim())
        .replace(markOf(key), '(.+)')
        .replace(/secret[\da-f]{16}/g, '.+');
      const [match, other] = own.matchAll(new RegExp(`^[ \\t]*${pattern}[ \\t]*$`, 'gm'));
      if (match?.[1] && !other) votes.set(match[1], (votes.get(match[1]) ?? 0) + 1);
    }
  }
  const [[value] = []] = [...votes].sort(([, a], [, b]) => b - a);
  return value && fromBytes(value);
}
