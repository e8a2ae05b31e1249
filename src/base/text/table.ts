interface TableStyle {
  /** The least width of a column, gap included. */
  readonly minWidth?: number;
  readonly gap?: number;
}

/** Aligns rows in columns. The defaults are those of the Docker CLI's tables. */
export function formatTable(rows: readonly (readonly string[])[], { minWidth = 20, gap = 3 }: TableStyle = {}): string {
  const widths: number[] = [];
  for (const row of rows) {
    row.forEach((cell, column) => {
      widths[column] = Math.max(widths[column] ?? minWidth, lengthOf(cell) + gap);
    });
  }
  const padded = (cell: string, column: number) => cell + ' '.repeat((widths[column] ?? 0) - lengthOf(cell));
  return rows.map((row) => `${row.map(padded).join('').trimEnd()}\n`).join('');
}

const lengthOf = (cell: string) => [...cell].length;

/** `Volume (1)`, `Dependencies (2)`. */
export const countedHeading = (noun: string, count: number): string =>
  `${count > 1 ? `${noun.replace(/y$/, 'ie')}s` : noun} (${count})`;
