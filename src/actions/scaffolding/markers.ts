const [OURS, MIDDLE, THEIRS] = ['<<<<<<< yours', '=======', '>>>>>>> template'];

/** As git marks one. */
export const conflictOf = (ours: readonly string[], theirs: readonly string[]): string[] => [
  OURS,
  ...ours,
  MIDDLE,
  ...theirs,
  THEIRS,
];

export const hasConflict = (text: string): boolean => new RegExp(`^${OURS}\\r?$`, 'm').test(text);
