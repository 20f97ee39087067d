import type { FlowFamily } from "../flows/types.js";
import type { OctetWriter } from "../wire/octet-writer.js";
import type { Family } from "./address.js";
import type { PathAttributes } from "./attributes.js";

/** What the OPENs settled that changes how later messages read. Older versions ignore it. */
export interface WireFormat {
  /** RFC 6793. Default: true in the editions that have capabilities. */
  readonly fourOctetAs?: boolean;
  /** RFC 8654. */
  readonly extendedMessages?: boolean;
  /** The families whose prefixes follow a path identifier (RFC 7911). */
  readonly addPath?: readonly Family[];
  /** Both sides are in one confederation, so paths may have its segments (RFC 5065). */
  readonly confederation?: boolean;
}

/** Where the peer stands relative to us (RFC 1105 §3.2): `up` means that it is above us. */
export type LinkType = "up" | "down" | "horizontal";

/** The peering that UPDATEs are written for. */
export interface Link extends WireFormat {
  readonly localAs: number;
  readonly remoteAs: number;
  /** Our address, which a withdrawal before BGP-4 gives as its next hop. */
  readonly localAddress: string;
  /** Default: IPv4 alone. */
  readonly families?: readonly Family[];
  /** Default: horizontal. */
  readonly linkType?: LinkType;
  /** IPv4 routes may have an IPv6 next hop (RFC 8950). */
  readonly extendedNextHop?: boolean;
  /** Default: none. */
  readonly flowFamilies?: readonly FlowFamily[];
  /** False sends a BGP-2 or BGP-3 peer only the attributes that its own RFC defines. */
  readonly optionalAttributes?: boolean;
}

/** Why a route cannot be sent safely to a peer. */
export type WithheldReason =
  | "subnet"
  | "supernet"
  | "atomic-aggregate"
  | "family"
  | "four-octet-as"
  | "empty-path"
  | "too-large"
  | "loop"
  | "next-hop"
  /** It is a long-lived stale route, and the peer would not know that (RFC 9494 §4.3). */
  | "stale"
  /** The peer answered it with an error. */
  | "refused";

/** Where the versions differ on when and how routes are passed on. */
export interface AdvertisementRules {
  /** A route that became unreachable is reported so before its replacement (RFC 1163 §10). */
  readonly unreachableFirst: boolean;
  /** The advertisement interval holds back withdrawals too (RFC 4271 §9.2.1.1). */
  readonly pacesWithdrawals: boolean;
  /** Whose address, beside our own, an external peer may be given as the next hop. */
  readonly thirdPartyNextHop: "none" | "internal" | "any";
  /** Internal peers are given our address as well (RFC 1105 §5). */
  readonly alwaysNextHopSelf: boolean;
  /** ORIGINATOR_ID and CLUSTER_LIST reach the peer, so routes may be reflected (RFC 4456). */
  readonly reflection: boolean;
  /** The peer can be expected to know the community GRACEFUL_SHUTDOWN (RFC 8326). */
  readonly gracefulShutdown?: boolean;
}

/** Encodes flow specifications for one link. A rule is the value of one NLRI, without its length. */
export interface FlowWriter {
  readonly families: readonly FlowFamily[];
  /** Appends one UPDATE, or appends nothing and gives the reason. The next hop is not sent. */
  announce(
    out: OctetWriter,
    family: FlowFamily,
    attributes: Uint8Array,
    rule: Uint8Array,
  ): WithheldReason | undefined;
  withdraw(out: OctetWriter, family: FlowFamily, rule: Uint8Array): void;
  endOfRib(out: OctetWriter, family: FlowFamily): void;
}

/**
 * Encodes routes in one version, for one link. Attributes come in canonical form and ready to send:
 * our AS is prepended and the next hop is set. Prefixes come as BGP-4 NLRI.
 */
export interface UpdateWriter {
  /** Writers with equal keys write equal octets, so their peers can share UPDATEs. */
  readonly key: string;
  readonly rules: AdvertisementRules;
  /** The families whose prefixes it writes with path identifiers (RFC 7911). */
  readonly addPath?: readonly Family[];
  /** Whether IPv4 routes may have an IPv6 next hop (RFC 8950). */
  readonly extendedNextHop?: boolean;
  /** Set if the link carries flow specifications (RFC 8955). */
  readonly flows?: FlowWriter;
  /** Why a prefix cannot be sent, whatever its attributes. `address` is its first 32 bits. */
  refuse(family: Family, address: number, length: number): WithheldReason | undefined;
  /**
   * Appends as many UPDATEs as the prefixes need, or appends nothing and gives the reason.
   * `pathIds` has one identifier for each prefix, by default 0, and counts only with `addPath`.
   */
  announce(
    out: OctetWriter,
    family: Family,
    attributes: Uint8Array,
    prefixes: Uint8Array,
    pathIds?: ArrayLike<number>,
  ): WithheldReason | undefined;
  withdraw(
    out: OctetWriter,
    family: Family,
    prefixes: Uint8Array,
    pathIds?: ArrayLike<number>,
  ): void;
  /** The same link as a route server writes to it, with no attribute kept back (RFC 7947 §2.2). */
  transparent?(): UpdateWriter;
  /** Appends the End-of-RIB marker, in the versions that have one. */
  endOfRib(out: OctetWriter, family: Family): void;
  /** What the peer will understand of attributes that `announce` accepts. */
  readBack(family: Family, attributes: Uint8Array): PathAttributes;
}
