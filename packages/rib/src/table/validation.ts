import { readAsPath } from "@polybgp/core/toolkit";
import type { AspaState, RpkiState } from "../policy/types.js";
import type { Identity } from "../store/attribute-sets.js";
import { firstAsOf, originAsOf, pathIn } from "../store/path-octets.js";
import type { PrefixKey } from "../store/prefix-key.js";
import type { Source } from "./sources.js";
import type { Validator } from "./validator.js";

/** What a path's verification needs to know of the peer that sent it. */
export type Neighbor = Pick<Source, "as" | "external" | "role">;

/** A route's RPKI and ASPA states. They are worked out when asked for, and never stored. */
export class Validation {
  validator: Validator | undefined;
  private readonly identity: Identity;

  constructor(identity: Identity) {
    this.identity = identity;
  }

  /** `originAs` is missing for a path that ends in an AS_SET. */
  originOf(key: PrefixKey, originAs: number | undefined): RpkiState {
    return this.validator ? this.validator.originState(key, originAs) : "not-found";
  }

  /** The same for a route's canonical attributes. */
  routeOf(key: PrefixKey, attributes: Uint8Array): RpkiState {
    return this.originOf(key, originAsOf(attributes, this.identity.publicAs));
  }

  /**
   * Only a route from outside can be verified, and none without records: a cache that is missing
   * must make no route invalid. Without a role, the lenient procedure for providers applies.
   */
  pathOf(attributes: Uint8Array, { as, external, role }: Neighbor): AspaState {
    const { validator } = this;
    if (!validator || validator.size.aspas === 0 || !external) return "unknown";
    // A route server leaves itself out of the path, and a peer without a role may be one.
    if (role && role !== "rs-client" && firstAsOf(attributes) !== as) return "invalid";
    const fromProvider: boolean = role === undefined || role === "customer";
    return validator.pathState(
      readAsPath(pathIn(attributes).value()),
      fromProvider ? "provider" : "other",
    );
  }
}
