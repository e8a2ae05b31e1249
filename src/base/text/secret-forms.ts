/** Anything shorter is in ordinary output all the time, and masking it there would give it away. */
const SHORTEST_VALUE = 4;
const SHORTEST_PART = 6;

/** The ways in which output may spell a secret. Each is Latin-1 text, with one character for each byte. */
export function formsOf(secret: Buffer): string[] {
  const plain = trim(secret.toString('latin1'));
  if (!plain) return [];
  if (plain.length < SHORTEST_VALUE) return [`"${plain}"`, `'${plain}'`];
  const lines = plain.split(/[\r\n]+/).map(trim);
  const parts = lines.filter((line) => line.length >= SHORTEST_PART && !/^-----.*-----$/.test(line));
  const encoded = [secret, Buffer.from(plain, 'latin1')].flatMap(base64Forms);
  return [...new Set([plain, ...parts])].flatMap(escapedForms).concat(encoded);
}

// The built-in trim would also take the byte A0, which ends many UTF-8 characters.
const trim = (text: string) => text.replace(/^[ \t\r\n]+|(?<![ \t\r\n])[ \t\r\n]+$/g, '');

function escapedForms(plain: string): string[] {
  const text = Buffer.from(plain, 'latin1').toString();
  const json = JSON.stringify(text).slice(1, -1);
  const escaping = (pattern: RegExp) =>
    json.replace(pattern, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
  // As JavaScript, Go and Python write JSON, as JSON inside JSON, and as in a URL.
  const forms = [json, escaping(/[<>&]/g), escaping(/[^ -~]/g), JSON.stringify(json).slice(1, -1)];
  return [plain, ...[...forms, encodeURIComponent(text)].map((form) => Buffer.from(form).toString('latin1'))];
}

/** Inside longer data a value has three encodings, by where it starts. The characters at its edges vary. */
function base64Forms(bytes: Buffer): string[] {
  const inner = [0, 1, 2].map((offset) =>
    Buffer.concat([Buffer.alloc(offset), bytes])
      .toString('base64')
      .slice(Math.ceil((offset * 4) / 3), Math.floor(((offset + bytes.length) * 4) / 3)),
  );
  return [bytes.toString('base64'), ...inner.filter((form) => form.length >= SHORTEST_PART)];
}
