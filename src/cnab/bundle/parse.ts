import { type Problem, throwProblems } from '../../base/errors.ts';
import { readRequired } from '../../base/files/read.ts';
import { checkShape, parseJson } from '../../base/json/read.ts';
import { own } from '../../base/json/value.ts';
import { decodeText } from '../../base/text/decode.ts';
import { BUILT_IN_ACTIONS, type Bundle } from './bundle.ts';
import { toCurrentDialect } from './dialects.ts';
import { bundleSchema } from './schema.ts';

/** Reads a `bundle.json` of any dialect. */
export function loadBundle(file: string): Bundle {
  return parseBundle(readRequired(file), file);
}

export function parseBundle(bytes: Uint8Array, file: string): Bundle {
  return withExactDefaults(toBundle(parseJson(bytes, file), file), decodeText(bytes, file), file);
}

/** A default that is too large for a double becomes its digits, which reach the installer as they were written. */
function withExactDefaults(bundle: Bundle, text: string, file: string): Bundle {
  const quoted = text.replace(/("default(?:Value)?"\s*:\s*)(-?\d{16,})(?:\.0+)?(?=\s*[,}])/g, (whole, key, digits) =>
    Number.isSafeInteger(Number(digits)) ? whole : `${key}"${digits}"`,
  );
  return quoted === text ? bundle : { ...bundle, definitions: toBundle(JSON.parse(quoted), file).definitions };
}

export function toBundle(document: unknown, file: string): Bundle {
  const bundle = checkShape(toCurrentDialect(document), bundleSchema, file) as Bundle;
  throwProblems([...brokenRules(bundle)].map((problem) => ({ ...problem, place: { file } })));
  return bundle;
}

function* brokenRules(bundle: Bundle): Iterable<Problem> {
  if (!/^v?1(\.|$)/.test(bundle.schemaVersion)) {
    yield { message: `schemaVersion is "${bundle.schemaVersion}", and only CNAB 1 is known` };
  }
  if (bundle.invocationImages.length === 0) yield { message: 'invocationImages is empty' };
  for (const action of BUILT_IN_ACTIONS) {
    if (own(bundle.actions, action)) yield { message: `actions.${action} redefines a built-in action` };
  }
  for (const section of ['parameters', 'outputs'] as const) {
    for (const [name, { definition }] of Object.entries(bundle[section] ?? {})) {
      if (!own(bundle.definitions, definition)) {
        yield { message: `${section}.${name} uses the definition "${definition}", which the bundle lacks` };
      }
    }
  }
}
