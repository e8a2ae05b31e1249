/** One API server and one identity on it, with nothing left to look up in a file or to ask of a program. */
export interface Cluster {
  readonly server: string;
  /** The namespace that the user's context prefers. */
  readonly namespace?: string;
  /** PEM, as are `certificate` and `key`. */
  readonly authority?: Buffer;
  readonly skipVerify?: boolean;
  /** The name to expect in the server's certificate, where it is not the address. */
  readonly serverName?: string;
  readonly proxy?: string;
  readonly certificate?: Buffer;
  readonly key?: Buffer;
  readonly token?: string;
  readonly basic?: { readonly username: string; readonly password: string };
  readonly impersonate?: { readonly user: string; readonly groups?: readonly string[] };
}
