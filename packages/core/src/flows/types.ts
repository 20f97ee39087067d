// Flow specifications (RFC 8955 and 8956): rules that tell routers how to treat some traffic.

/** The two families of flow specifications, for IPv4 and for IPv6. */
export type FlowFamily = "flow4" | "flow6";

/**
 * The values that a field of a packet may have: `53`, a name such as `udp`, a range `1024-2048`, or
 * comparisons that must all hold, `ge 5 le 9` (also `gt`, `lt`, `eq` and `ne`). Of a list, any one.
 */
export type FlowValues = number | string | readonly (number | string)[];

/**
 * Tests of flags that must all hold, such as `syn !ack`. `syn+ack` asks for both flags, `fin|rst`
 * for either, and `!` denies a test. Of a list, any one.
 */
export type FlowFlags = string | readonly string[];

/** The traffic that a flow is about. All that are given must hold. */
export interface FlowMatch {
  /** A prefix. In IPv6, `::1234:0:0/80-96` looks only at the bits from 80 up to 96. */
  readonly destination?: string;
  readonly source?: string;
  readonly protocol?: FlowValues;
  /** The source port or the destination port. */
  readonly port?: FlowValues;
  readonly destinationPort?: FlowValues;
  readonly sourcePort?: FlowValues;
  readonly icmpType?: FlowValues;
  readonly icmpCode?: FlowValues;
  /** Of `fin`, `syn`, `rst`, `psh`, `ack`, `urg`, `ece` and `cwr`. */
  readonly tcpFlags?: FlowFlags;
  readonly packetLength?: FlowValues;
  readonly dscp?: FlowValues;
  /** Of `dont-fragment` (IPv4 only), `is-fragment`, `first-fragment` and `last-fragment`. */
  readonly fragment?: FlowFlags;
  /** IPv6 only. */
  readonly flowLabel?: FlowValues;
}

/** What to do with the traffic (RFC 8955 §7). */
export interface FlowActions {
  /** In bytes a second. 0 discards it all. */
  readonly rateLimit?: number;
  /** In packets a second. */
  readonly packetRateLimit?: number;
  /** The route target of the VRF to send it to, such as `65000:1`. */
  readonly redirect?: string;
  /** The DSCP to give it. */
  readonly mark?: number;
  readonly sample?: boolean;
  /** Apply the later flows that match it too. */
  readonly continue?: boolean;
}

/** A flow specification in readable form. */
export interface Flow {
  /** Default: that of its prefixes, or else `flow4`. */
  readonly family?: FlowFamily;
  readonly match: FlowMatch;
  /** Default: `accept`. */
  readonly then?: "accept" | "discard" | FlowActions;
  /** Standard, extended or large, beside those that carry the actions. */
  readonly communities?: readonly string[];
}

/** Flows that were announced with one attribute set, or withdrawn: the form in which they travel. */
export interface FlowChange {
  readonly family: FlowFamily;
  /** The well-formed value of each NLRI, without its length. They may be views of the input. */
  readonly rules: readonly Uint8Array[];
  /** In canonical form, with the next hop 0.0.0.0; undefined for a withdrawal. */
  readonly attributes: Uint8Array | undefined;
}
