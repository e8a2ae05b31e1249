export interface VerifyOptions {
  /** Files of public keys, one of which must have signed the bundle. They take the place of the trust policy. */
  readonly verifyKeys?: readonly string[];
  /** Goes on whatever the trust policy says. */
  readonly allowUnverified?: boolean;
}
