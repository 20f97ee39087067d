import type { Family } from "@polybgp/core";

/** A validated ROA payload: `as` may originate `prefix`, and those within it up to `maxLength`. */
export interface Roa {
  readonly prefix: string;
  readonly maxLength: number;
  readonly as: number;
}

/** A validated ASPA payload: all the providers of one AS. AS 0 alone means that it has none. */
export interface Aspa {
  readonly customer: number;
  readonly providers: readonly number[];
}

/** Some records, as plain data. */
export interface Records {
  readonly roas: readonly Roa[];
  readonly aspas: readonly Aspa[];
}

/** Whether a route's origin may announce its prefix (RFC 6811 §2). */
export type RpkiState = "valid" | "invalid" | "not-found";

/** Whether a route's path agrees with the providers that its ASes have declared. */
export type AspaState = "valid" | "invalid" | "unknown";

/** A prefix as 32-bit words, of which IPv4 has one. The bits past `length` are zero. */
export interface PrefixWords {
  readonly family: Family;
  readonly length: number;
  readonly words: Int32Array;
}

/** Long work. It yields as a chance to let other work run, and returns its result. */
export type Task<Result> = Generator<undefined, Result>;
