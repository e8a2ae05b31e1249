/** Another's text on one line of a terminal: quoted and escaped if it has a line break or another control character. */
export function printable(text: string): string {
  if (!/\p{Cc}/u.test(text)) return text;
  return JSON.stringify(text).replace(/\p{Cc}/gu, (control) => `\\u00${control.charCodeAt(0).toString(16)}`);
}
