/** One cache, or the file. */
export interface RpkiSourceStatus {
  /** The cache's host and port, or the file's path. */
  readonly name: string;
  readonly kind: "cache" | "file";
  /** A source that is `down` may still have records in use. */
  readonly state: "connecting" | "syncing" | "ready" | "down";
  /** The version of RTR in use. */
  readonly version?: number;
  readonly serial?: number;
  readonly roas: number;
  readonly aspas: number;
  /** The seconds since the cache last confirmed its records, or since the file was written. */
  readonly age?: number;
  /** The seconds for which a cache's records stay in use without a word from it. */
  readonly expiresIn?: number;
  /** What went wrong since it was last up to date. */
  readonly error?: string;
}

/** The RPKI records in use, and where they come from. */
export interface RpkiStatus {
  /** The distinct ROA payloads of all sources. */
  readonly roas: { readonly ipv4: number; readonly ipv6: number };
  readonly aspas: number;
  readonly sources: readonly RpkiSourceStatus[];
}
