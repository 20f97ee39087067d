import type { ErrorCode, Fault, MessageError } from "./errors.js";
import type { Connection, ConnectionOptions } from "./machine/connection.js";
import type { StateTable } from "./machine/state-table.js";
import type { Family } from "./routes/address.js";
import type { PathAttributes } from "./routes/attributes.js";
import type { RouteChange } from "./routes/route.js";
import type { Field } from "./wire/octet-reader.js";
import type { OctetWriter } from "./wire/octet-writer.js";

/** What every version's messages have. A message is plain data that survives JSON. */
export interface Message {
  readonly version: number;
  /** In lower case, such as `open` or `route-refresh`. */
  readonly type: string;
}

/** What the OPENs settled that changes how later messages read. Older versions ignore it. */
export interface WireFormat {
  /** RFC 6793. Default: true in the editions that have capabilities. */
  readonly fourOctetAs?: boolean;
  /** RFC 8654. */
  readonly extendedMessages?: boolean;
  /** The families whose prefixes follow a path identifier (RFC 7911). */
  readonly addPath?: readonly Family[];
}

/** A message field by field. After a fault, the fields are those that were read before it. */
export interface Dissection<M extends Message = Message> {
  readonly fields: readonly Field[];
  readonly message?: M;
  readonly error?: MessageError;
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
}

/** Why a route cannot be said safely to a peer. */
export type WithheldReason =
  | "subnet"
  | "supernet"
  | "atomic-aggregate"
  | "family"
  | "four-octet-as"
  | "empty-path"
  | "too-large"
  | "loop"
  | "next-hop";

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
}

/**
 * Says routes in one version, for one link. Attributes come in canonical form and ready to send:
 * our AS is prepended and the next hop is set. Prefixes come as BGP-4 NLRI.
 */
export interface UpdateWriter {
  /** Writers with equal keys write equal octets, so their peers can share UPDATEs. */
  readonly key: string;
  readonly rules: AdvertisementRules;
  /** Why a prefix cannot be said, whatever its attributes. `address` is its first 32 bits. */
  refuse(family: Family, address: number, length: number): WithheldReason | undefined;
  /** Appends as many UPDATEs as the prefixes need, or appends nothing and says why. */
  announce(
    out: OctetWriter,
    family: Family,
    attributes: Uint8Array,
    prefixes: Uint8Array,
  ): WithheldReason | undefined;
  withdraw(out: OctetWriter, family: Family, prefixes: Uint8Array): void;
  /** Appends the End-of-RIB marker, in the versions that have one. */
  endOfRib(out: OctetWriter, family: Family): void;
  /** What the peer will understand of attributes that `announce` accepts. */
  readBack(family: Family, attributes: Uint8Array): PathAttributes;
}

/** One version of BGP, or one edition of it. */
export interface Protocol<M extends Message = Message> {
  readonly version: number;
  /** Such as `BGP-3`. */
  readonly name: string;
  /** The text that it follows, such as `rfc1267`. */
  readonly edition: string;
  /** Every edition of this version by name, where there are several. */
  readonly editions?: Readonly<Record<string, Protocol<M>>>;
  /** The longest message, in octets, unless a capability allows more. */
  readonly maxLength: number;
  readonly stateTable: StateTable;
  readonly errors: readonly ErrorCode[];

  /** Reads exactly one message. Throws a `MessageError`. */
  decode(octets: Uint8Array, format?: WireFormat): M;
  /** Writes one message, giving back the octets that `decode` read. Throws a `ValueError`. */
  encode(message: M, format?: WireFormat): Uint8Array;
  /** Reads one message as `decode` does, and shows where each field lies. */
  dissect(octets: Uint8Array, format?: WireFormat): Dissection<M>;
  /** The routes of one UPDATE, with every check that needs no peering. Throws a `MessageError`. */
  readUpdate(octets: Uint8Array, format?: WireFormat): RouteChange[];
  /** The NOTIFICATION for a fault, or nothing if this version closes without one. */
  notification(fault: Fault, data?: Uint8Array): Uint8Array | undefined;
  updateWriter(link: Link): UpdateWriter;
  /** A new state machine in Idle. Throws a `ValueError` for options that the version cannot say. */
  createConnection(options: ConnectionOptions): Connection;
}
