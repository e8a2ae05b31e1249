/** Reads a list of Compose profiles as `COMPOSE_PROFILES` holds it. */
export const parseProfiles = (text = ''): string[] =>
  text
    .split(',')
    .map((profile) => profile.trim())
    .filter(Boolean);
