import type { Role } from "@polybgp/core";
import type { PrefixKey } from "../store/prefix-key.js";
import type { AspaState, RpkiState } from "./types.js";

/** Where a route was learned, as conditions see it. */
export interface Provenance {
  readonly kind: "peer" | "local" | "aggregate";
  readonly name: string;
  readonly address: string;
  readonly groups: readonly string[];
  readonly version: number | undefined;
  // What ASPA verification needs to know.
  readonly as: number;
  readonly external: boolean;
  readonly role: Role | undefined;
}

/** Answers the conditions `rpki` and `aspa`. */
export interface Validator {
  /** `as` is undefined for a path that ends in an AS_SET (RFC 6811 §2). */
  originOf(key: PrefixKey, as: number | undefined): RpkiState;
  pathOf(attributes: Uint8Array, source: Provenance): AspaState;
}

/** What export does to a path after the rules, where that can change its origin AS. */
export interface OutgoingPath {
  /** Equal for those that do the same. */
  readonly key: string;
  /** The AS that the peer will see in place of this one, or nothing if it is removed. */
  translate(as: number): number | undefined;
}

/** What a policy's words mean on one side of one peering. */
export interface PolicyContext {
  readonly side: "import" | "export";
  /** The origin AS of a route with an empty path. */
  readonly localAs: number;
  /** What `$peer-as` stands for. Without it, the items that mention it are left out. */
  readonly peerAs?: number;
  /**
   * The AS that `prepend` repeats. There is none on an internal link, where it would be a loop;
   * and a route server repeats the first of the path.
   */
  readonly prependAs?: number | "first";
  /** The addresses that the next hop `self` stands for. */
  readonly self?: readonly string[];
  readonly outgoingPath?: OutgoingPath;
  /** Without one, `rpki` is `not-found` and `aspa` is `unknown`. */
  readonly validator?: Validator;
}
