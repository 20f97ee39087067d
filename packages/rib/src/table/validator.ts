import type { AsPath, Family } from "@polybgp/core";
import type { AspaState, RpkiState } from "../policy/types.js";

/** The RPKI records that concern one route. */
export interface RpkiRecords {
  /** The ROA payloads that cover its prefix. */
  readonly roas: readonly {
    readonly prefix: string;
    readonly maxLength: number;
    readonly as: number;
  }[];
  /** The ASPA records of the ASes in its path. */
  readonly aspas: readonly { readonly customer: number; readonly providers: readonly number[] }[];
}

/** A prefix as 32-bit words, of which IPv4 has one. It is valid during the call alone. */
export interface PrefixWords {
  readonly family: Family;
  readonly length: number;
  readonly words: Int32Array;
}

/** A set of RPKI records that never changes. `RecordSet` of `@polybgp/rpki` is one. */
export interface Validator {
  readonly size: { readonly roas: number; readonly aspas: number };
  /** `originAs` is missing for a path that ends in an AS_SET. */
  originState(prefix: PrefixWords, originAs: number | undefined): RpkiState;
  /** `from` is `provider` for a route that came down to us, and `other` for any other. */
  pathState(path: AsPath, from: "provider" | "other"): AspaState;
  recordsOf(prefix: PrefixWords, path: AsPath): RpkiRecords;
  /** Whether any ROA payload covers a prefix. */
  covers(prefix: PrefixWords): boolean;
  /** Whether an AS has an ASPA record. */
  hasProviders(as: number): boolean;
}
