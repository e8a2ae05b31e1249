import { type Bytes, runeCount } from '../bytes.ts';

/** One `%` directive of a format. */
export interface Spec {
  readonly verb: Bytes;
  readonly plus?: boolean;
  readonly minus?: boolean;
  readonly sharp?: boolean;
  readonly space?: boolean;
  readonly zero?: boolean;
  readonly width?: number;
  readonly precision?: number;
  /** `%+v` */
  readonly fieldNames?: boolean;
  /** `%#v` */
  readonly goSyntax?: boolean;
}

export function pad(text: Bytes, { width, minus, zero }: Spec): Bytes {
  if (!width) return text;
  const filler = (zero ? '0' : ' ').repeat(Math.max(0, width - runeCount(text)));
  return minus ? text + filler : filler + text;
}

export const padWithSpaces = (text: Bytes, spec: Spec): Bytes => pad(text, { ...spec, zero: false });

export function signOf(negative: boolean, { plus, space }: Spec): string {
  if (negative) return '-';
  if (plus) return '+';
  return space ? ' ' : '';
}
