/** Compares API versions. A numeric collation would do, but takes milliseconds to set up. */
export function isNewer(version: string, than: string): boolean {
  const rank = (text: string) => {
    const [major = 0, minor = 0] = text.split('.').map(Number);
    return major * 1000 + minor;
  };
  return rank(version) > rank(than);
}
