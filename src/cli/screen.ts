/** A stream that may lead to a terminal. */
export interface Screen {
  readonly isTTY?: boolean;
  readonly columns?: number;
  readonly rows?: number;
  write(output: Buffer | string): unknown;
}

export const showsColor = (screen: Screen): boolean =>
  screen.isTTY === true && !process.env.NO_COLOR && process.env.TERM !== 'dumb';

/** Moves up by so many lines, and clears from there on. */
export const eraseLines = (count: number): string => (count > 0 ? `\x1b[${count}F\x1b[J` : '');
