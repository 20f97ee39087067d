import type { Route, WithheldReason } from "@polybgp/core";
import type { Changes, Policy } from "../policy/types.js";

/** The settings of a peer that shape what it is sent. They can change without a reset. */
export interface ExportSettings {
  readonly export: Policy;
  /** Give our address as the next hop. With `external`, reflected routes keep theirs. */
  readonly nextHopSelf?: boolean | "external";
  readonly thirdPartyNextHop?: boolean;
  /** Send the default route of each family, with these changes, whatever the export policy. */
  readonly defaultRoute?: boolean | Changes;
  /** Supernets within these may go to a classful peer as their networks. */
  readonly split?: readonly string[];
  /** The most networks for one supernet. Default: 256. */
  readonly splitLimit?: number;
  /** After each round of UPDATEs, wait for `nextRound` (the advertisement interval). */
  readonly paced?: boolean;
  /** Put our AS in place of an external peer's, wherever that is in the path. */
  readonly asOverride?: boolean;
  /** Take private ASes (RFC 6996) other than an external peer's own out of the path. */
  readonly removePrivateAs?: boolean;
  /** With ADD-PATH, the most paths to send for one prefix. Default: all. */
  readonly addPathsLimit?: number;
  /** Move traffic off this connection (RFC 8326). */
  readonly drain?: boolean;
}

/** Why a route is not meant for a peer, whatever its version. */
export type FilteredReason =
  | "source"
  | "internal"
  | "community"
  | "summary-only"
  | "policy"
  | "otc"
  | "drain";

/** A route as a peer reads it; or, with `reason`, as it stands in the table. */
export interface OutgoingRoute extends Route {
  readonly from: string;
  readonly reason?: WithheldReason;
  /** The supernet that supplies this network. */
  readonly splitFrom?: string;
}

/** What one peer is given for a prefix. A peer with ADD-PATH has one of these for each path. */
export interface Delivery {
  readonly peer: string;
  readonly outcome: "sent" | "split" | "withheld" | "filtered" | "no-route";
  readonly reason?: WithheldReason | FilteredReason;
  /** The export rule that decided, or `default` if none did. */
  readonly rule?: string;
  /** Whose path this is about, if the peer can be sent others than the best. */
  readonly from?: string;
  /** As the peer reads it. */
  readonly route?: OutgoingRoute;
  /** What its version could not carry, in words. */
  readonly lost?: readonly string[];
  /** The networks that a split supernet comes to. */
  readonly networks?: readonly string[];
  /** The peer has yet to be told. */
  readonly pending: boolean;
}
