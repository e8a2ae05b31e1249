/** The part of an identity that can expire. */
export interface Credential {
  readonly token?: string;
  /** PEM, as is `key`. */
  readonly certificate?: Buffer;
  readonly key?: Buffer;
  /** In milliseconds since 1970, if its issuer said. */
  readonly expires?: number;
}

/** A credential that can be had again, shared by all who use it. */
export interface Login {
  /** The newest credential, renewed first if it has expired. */
  current(): Promise<Credential>;
  /** A newer credential than one that the server has rejected, or the same object if there is none. */
  renew(rejected: Credential): Promise<Credential>;
}

/** One API server and one identity on it, with nothing left to look up until the credential expires. */
export interface Cluster extends Credential {
  readonly server: string;
  /** The namespace that the user's context prefers. */
  readonly namespace?: string;
  /** PEM. Without it, the system's authorities are trusted. */
  readonly authority?: Buffer;
  readonly skipVerify?: boolean;
  /** The name to expect in the server's certificate, where it is not the address. */
  readonly serverName?: string;
  readonly proxy?: string;
  readonly basic?: { readonly username: string; readonly password: string };
  readonly impersonate?: { readonly user: string; readonly groups?: readonly string[] };
  readonly login?: Login;
}
