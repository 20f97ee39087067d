import { decodeAttributes, encodeAttributes, type Route, ValueError } from "@polybgp/core";
import { PrefixKey } from "../store/prefix-key.js";
import type { PolicyContext, Provenance } from "./context.js";
import { Filter, type Way } from "./filter.js";
import { LOCAL } from "./subject.js";
import type { AspaState, Policy, RpkiState } from "./types.js";

/** A route, with what conditions may ask about it beside its attributes. */
export interface FilterInput extends Route {
  /** The name of the peer that it came from. Default: `local`. */
  readonly from?: string;
  /** That peer's address. */
  readonly address?: string;
  /** That peer's groups. */
  readonly groups?: readonly string[];
  /** The version of BGP that it was learned over. */
  readonly version?: number;
  readonly rpki?: RpkiState;
  readonly aspa?: AspaState;
}

/** What a policy makes of a route. */
export interface FilterResult {
  readonly accepted: boolean;
  /** The rule that decided, or `default` if none did. */
  readonly rule?: string;
  /** With the changes, if it is accepted. */
  readonly route: Route;
}

/** Where a `RouteFilter` stands. */
export interface RouteFilterOptions {
  readonly side: "import" | "export";
  readonly localAs: number;
  /** What `$peer-as` stands for. */
  readonly peerAs?: number;
}

/** What a policy's words mean there. */
export function contextOf({ side, localAs, peerAs }: RouteFilterOptions): PolicyContext {
  const repeated: number | undefined = side === "import" ? peerAs : localAs;
  return { side, localAs, peerAs, prependAs: peerAs === localAs ? undefined : repeated };
}

function provenanceOf({ from = "local", address, groups = [], version }: FilterInput): Provenance {
  const kind: Provenance["kind"] = from === "local" || from === "aggregate" ? from : "peer";
  return { ...LOCAL, kind, name: from, address: address ?? LOCAL.address, groups, version };
}

/** Runs a policy over readable routes, with no table. */
export class RouteFilter {
  private readonly filter: Filter;
  private route: FilterInput | undefined;

  /** Throws a `ValueError`. */
  constructor(policy: Policy, options: RouteFilterOptions) {
    this.filter = Filter.of(policy, {
      ...contextOf(options),
      validator: {
        originOf: (): RpkiState => this.route?.rpki ?? "not-found",
        pathOf: (): AspaState => this.route?.aspa ?? "unknown",
      },
    });
  }

  /** Throws a `ValueError` for a malformed route. */
  run(route: FilterInput): FilterResult {
    const key: PrefixKey = PrefixKey.parse(route.prefix);
    const attributes: Uint8Array = encodeAttributes(route);
    this.route = route;
    this.filter.begin(attributes, provenanceOf(route));
    const { accepted, rule, edit }: Way = this.filter.run(key);
    if (!accepted || !edit) return { accepted, rule, route };
    try {
      const changed: Uint8Array = edit.apply(attributes, key.family);
      return { accepted, rule, route: { prefix: route.prefix, ...decodeAttributes(changed) } };
    } catch (error: unknown) {
      if (error instanceof ValueError) return { accepted: false, rule, route };
      throw error;
    }
  }
}
