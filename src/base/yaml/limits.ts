/** Far above any real file, and low enough that a runaway one is refused before it exhausts time or memory. */
export const MAX_YAML_CHARACTERS = 16 * 1024 * 1024;
export const MAX_TOKENS = 3_000_000;
export const MAX_NESTING = 100;
export const MAX_ALIASED_VALUES = 1_000_000;
export const MAX_ALIASED_CHARACTERS = 64 * 1024 * 1024;
/** The keys that lead to each value, added up. Parameters are named by them, and errors quote them. */
export const MAX_PATH_CHARACTERS = 64 * 1024 * 1024;
