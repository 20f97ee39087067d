/** How the check of one route stands. */
export interface CheckStatus {
  readonly prefix: string;
  readonly kind: "tcp" | "http" | "command";
  /** The address, the URL without its credentials and query, or the program's name. */
  readonly target: string;
  /** True while the route is announced. */
  readonly healthy: boolean;
  /** Seconds since `healthy` last changed, or since the check began. */
  readonly age: number;
  /** How many tries have failed in all. */
  readonly failures: number;
  /** Why the last try failed, if it did. */
  readonly error?: string;
}
