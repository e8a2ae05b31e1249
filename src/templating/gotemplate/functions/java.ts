const RESERVED = new Set(
  `_ abstract assert boolean break byte case catch char class const continue default do double else enum extends false
  final finally float for goto if implements import instanceof int interface long native new null package private
  protected public return short static strictfp super switch synchronized this throw throws transient true try void
  volatile while`.split(/\s+/),
);

/** A dotted name, such as a Maven group, as far as Java allows it in a package's name. */
export const javaPackage = (name: string): string =>
  name
    .split('.')
    .map((part) => part.replace(/\W/gu, '_') || '_')
    .map((part) => (/^\d/.test(part) || RESERVED.has(part) ? `_${part}` : part))
    .join('.');
