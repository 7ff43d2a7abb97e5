/** PEM files. Without `ca`, the authorities that Node trusts are used. */
export interface TlsFiles {
  readonly ca?: Buffer | undefined;
  readonly cert?: Buffer | undefined;
  readonly key?: Buffer | undefined;
}

/** How to be let into a server. */
export interface Credentials {
  readonly username?: string | undefined;
  readonly password?: string | undefined;
  /** Undefined for a connection in the clear. */
  readonly tls?: TlsFiles | undefined;
}
