// BGP-4's messages as plain data. Opaque octets are hex.

import type { Family, Origin } from "@polybgp/core";
import type {
  AttributeCodeExcept,
  AuthenticationInformation,
  NotificationBody,
  OutgoingNotification,
} from "@polybgp/core/toolkit";

interface Common<T extends string> {
  readonly version: 4;
  readonly type: T;
  /** In hex, where an authentication mechanism made it other than all ones. */
  readonly marker?: string;
}

/** An Address Family Identifier and a Subsequent one (RFC 4760). */
export interface AddressFamily {
  readonly afi: number;
  readonly safi: number;
}

/** One family of the ADD-PATH capability (RFC 7911 §4). */
export interface AddPathFamily extends AddressFamily {
  /** 1 to receive, 2 to send, 3 for both. */
  readonly sendReceive: number;
}

/** A capability (RFC 5492). One that we cannot read has `data`. */
export type Capability =
  | ({ readonly code: 1; readonly reserved?: number } & AddressFamily)
  /** Route refresh and extended messages, which have no value. */
  | { readonly code: 2 | 6 }
  | { readonly code: 65; readonly as: number }
  | { readonly code: 69; readonly families: readonly AddPathFamily[] }
  | { readonly code: number; readonly data: string };

/** An optional parameter of an OPEN. One that the edition does not define has `data`. */
export type Parameter =
  | { readonly type: 1; readonly authentication: AuthenticationInformation }
  | { readonly type: 2; readonly capabilities: readonly Capability[] }
  | { readonly type: number; readonly data: string };

/** RFC 4271 §4.2. */
export interface OpenMessage extends Common<"open"> {
  /** My Autonomous System: two octets, so 23456 for a four-octet AS. */
  readonly as: number;
  readonly holdTime: number;
  readonly identifier: string;
  /** RFC 1654 only. Default: code 0 with no data. */
  readonly authentication?: AuthenticationInformation;
  /** RFC 1771 and 4271. Default: none. */
  readonly parameters?: readonly Parameter[];
  /** The lengths of RFC 9072. Default: only if the parameters need them. */
  readonly extendedParameters?: boolean;
}

/** A prefix such as `10.0.0.0/8`, or one with more to tell about its octets. */
export type Nlri =
  | string
  | {
      readonly prefix: string;
      /** RFC 7911. */
      readonly pathId?: number;
      /** The bits of the last octet past the prefix length, where they are not zero. */
      readonly trailingBits?: number;
    };

/** One segment of a path (RFC 4271 §4.3, RFC 5065 §3). */
export interface PathSegment {
  readonly type: "set" | "sequence" | "confed-sequence" | "confed-set";
  readonly ases: readonly number[];
}

/** The value of AGGREGATOR and AS4_AGGREGATOR. */
export interface Aggregator {
  readonly as: number;
  readonly address: string;
}

/** The value of MP_REACH_NLRI for a unicast family (RFC 4760 §3). */
export interface Reach {
  readonly family: Family;
  readonly nextHop: string;
  readonly linkLocalNextHop?: string;
  /** The reserved octet, where it is not zero. */
  readonly reserved?: number;
  readonly nlri: readonly Nlri[];
}

/** The value of MP_UNREACH_NLRI for a unicast family (RFC 4760 §4). */
export interface Unreach {
  readonly family: Family;
  readonly withdrawn: readonly Nlri[];
}

/** The readable value of each attribute that we know, by type code. */
export interface AttributeValues {
  /** ORIGIN. */
  1: Origin;
  /** AS_PATH. */
  2: readonly PathSegment[];
  /** NEXT_HOP. */
  3: string;
  /** MULTI_EXIT_DISC. */
  4: number;
  /** LOCAL_PREF. */
  5: number;
  /** ATOMIC_AGGREGATE. */
  6: true;
  /** AGGREGATOR. */
  7: Aggregator;
  /** COMMUNITIES. */
  8: readonly string[];
  /** ORIGINATOR_ID. */
  9: string;
  /** CLUSTER_LIST. */
  10: readonly string[];
  /** MP_REACH_NLRI. */
  14: Reach;
  /** MP_UNREACH_NLRI. */
  15: Unreach;
  /** EXTENDED_COMMUNITIES. */
  16: readonly string[];
  /** AS4_PATH. */
  17: readonly PathSegment[];
  /** AS4_AGGREGATOR. */
  18: Aggregator;
  /** LARGE_COMMUNITY. */
  32: readonly string[];
}

type ReadableAttribute = {
  [C in keyof AttributeValues]: { readonly code: C; readonly value: AttributeValues[C] };
}[keyof AttributeValues];

/**
 * A path attribute: a readable `value`, or `data` for a code or family that we do not know.
 * `flags` defaults to those of its type, or to optional transitive, with Extended Length as needed.
 */
export type PathAttribute = { readonly flags?: number } & (
  | ReadableAttribute
  | { readonly code: number; readonly data: string }
);

/** RFC 4271 §4.3. Decoding gives all three lists; each defaults to empty. */
export interface UpdateMessage extends Common<"update"> {
  readonly withdrawn?: readonly Nlri[];
  /** In the order of the wire. */
  readonly attributes?: readonly PathAttribute[];
  readonly nlri?: readonly Nlri[];
}

/** RFC 4271 §4.5. */
export interface NotificationMessage extends Common<"notification">, NotificationBody {}

/** RFC 4271 §4.4. */
export interface KeepaliveMessage extends Common<"keepalive"> {}

/** RFC 2918 §3. */
export interface RouteRefreshMessage extends Common<"route-refresh">, AddressFamily {
  /** The reserved octet, where it is not zero: RFC 7313's Message Subtype. */
  readonly subtype?: number;
  /** Whatever follows, such as outbound route filters. */
  readonly data?: string;
}

/** Any message of BGP-4. */
export type Bgp4Message =
  | OpenMessage
  | UpdateMessage
  | NotificationMessage
  | KeepaliveMessage
  | RouteRefreshMessage;

/** A message to encode. A NOTIFICATION needs no `data`. */
export type OutgoingMessage = Bgp4Message | (Common<"notification"> & OutgoingNotification);

/**
 * An attribute as `decode` gives it, so that a test of `code` tells the type of `value`. Codes 14 and
 * 15 have `data` for a family other than unicast.
 */
export type DecodedAttribute = { readonly flags?: number } & (
  | ReadableAttribute
  | {
      readonly code: AttributeCodeExcept<Exclude<keyof AttributeValues, 14 | 15>>;
      readonly data: string;
    }
);

/** An UPDATE as `decode` gives it. */
export interface DecodedUpdate extends UpdateMessage {
  readonly withdrawn: readonly Nlri[];
  readonly attributes: readonly DecodedAttribute[];
  readonly nlri: readonly Nlri[];
}

/** A message as `decode` gives it. */
export type DecodedMessage = Exclude<Bgp4Message, UpdateMessage> | DecodedUpdate;
