export const MIB = 1024 * 1024;

/** Of one output. */
export const MOST_OUTPUT_BYTES = 16 * MIB;

/** Of all the outputs of one action, which are held in memory together. */
export const MOST_OUTPUTS_BYTES = 64 * MIB;

/** Of the log that is kept of one action. What the user sees while it runs has no limit. */
export const MAX_LOG_BYTES = MIB;
