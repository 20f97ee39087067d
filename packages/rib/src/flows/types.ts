import type { AsPath, Flow, FlowFamily, WithheldReason } from "@polybgp/core";
import type { FilteredReason } from "../export/types.js";

/** What decides about the flow specifications that a peer sends, beside its import policy. */
export interface FlowSettings {
  /** False takes its flows without checking them against the unicast routes. Default: true. */
  readonly validateFlows?: boolean;
}

/** Why a flow takes no part in the decision. */
export type FlowIneligibleReason =
  | "policy"
  | "as-loop"
  | "reflection-loop"
  /** It has no destination prefix (RFC 8955 §6 a). */
  | "no-destination"
  /** No unicast route covers its destination. */
  | "no-route"
  /** The unicast route to its destination came from another router (§6 b). */
  | "originator"
  /** Its path and that of the unicast route begin with different ASes (RFC 9117 §4.2). */
  | "first-as"
  /** A route within its destination came from another neighbouring AS (§6 c). */
  | "more-specific"
  /** The table is still being searched for such routes. */
  | "pending";

/** What one peer is given of a flow. */
export interface FlowDelivery {
  readonly peer: string;
  readonly outcome: "sent" | "withheld" | "filtered";
  readonly reason?: WithheldReason | FilteredReason;
}

/** A flow specification in the table, after import policy. */
export interface TableFlow extends Flow {
  readonly family: FlowFamily;
  /** The peer's name, or `local`. */
  readonly from: string;
  readonly asPath: AsPath;
  readonly confedPath?: AsPath;
  readonly best: boolean;
  readonly ineligible?: FlowIneligibleReason;
  /** The import rule that decided. */
  readonly rule?: string;
  /** Its peer is restarting (RFC 4724). */
  readonly stale?: boolean;
  /** The peers that hold it from us. */
  readonly sentTo: readonly string[];
  /** For the best: what each peer is given. */
  readonly deliveries?: readonly FlowDelivery[];
}
