/** Text as one word of a POSIX shell. */
export const shellQuoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

/** The same, with quotes only where they are needed. */
export const shellWord = (text: string): string => (/^[\w./:=-]+$/.test(text) ? text : shellQuoted(text));
