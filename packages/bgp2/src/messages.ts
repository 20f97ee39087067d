// The messages of BGP-2, which BGP-3 keeps but for its OPEN. Opaque octets are hex.

import type { Origin, Protocol, WireFormat } from "@polybgp/core";
import type {
  AttributeCodeExcept,
  AuthenticationInformation,
  NotificationBody,
  OutgoingNotification,
} from "@polybgp/core/toolkit";

/** What follows the Version of an OPEN (§4.2). */
export interface OpenBody {
  readonly as: number;
  readonly holdTime: number;
  /** Default: code 0 with no data. */
  readonly authentication?: AuthenticationInformation;
}

type AttributeOf<OtherCode extends number> = {
  /** Default: those of its category, with Extended Length only where it is needed. */
  readonly flags?: number;
} & (
  | { readonly code: 1; readonly value: Origin }
  /** AS_PATH. */
  | { readonly code: 2; readonly value: readonly number[] }
  /** NEXT_HOP. */
  | { readonly code: 3; readonly value: string }
  /** UNREACHABLE. */
  | { readonly code: 4 }
  /** INTER-AS METRIC. */
  | { readonly code: 5; readonly value: number }
  | { readonly code: OtherCode; readonly data: string }
);

/** A path attribute (§5). One that the text does not define has `data`. */
export type PathAttribute = AttributeOf<number>;

/** An attribute as `decode` gives it, so that a test of `code` tells the type of `value`. */
export type DecodedAttribute = AttributeOf<AttributeCodeExcept<1 | 2 | 3 | 4 | 5>>;

/** What follows the header of an UPDATE (§4.3). */
export interface UpdateBody<A = PathAttribute> {
  /** In the order of the wire. */
  readonly attributes: readonly A[];
  /** Network numbers, such as `10.0.0.0`. */
  readonly networks: readonly string[];
}

/** The four messages, for a version and its OPEN. */
export type MessageOf<
  V extends number,
  O extends OpenBody,
  A = PathAttribute,
  N = NotificationBody,
> = {
  readonly version: V;
  /** Where an authentication mechanism made it other than all ones. */
  readonly marker?: string;
} & (
  | ({ readonly type: "open" } & O)
  | ({ readonly type: "update" } & UpdateBody<A>)
  | ({ readonly type: "notification" } & N)
  | { readonly type: "keepalive" }
);

/** A message to encode. A NOTIFICATION needs no `data`. */
export type OutgoingOf<V extends number, O extends OpenBody> = MessageOf<
  V,
  O,
  PathAttribute,
  OutgoingNotification
>;

/** A `Protocol` with exact types for what it decodes and encodes. */
export interface ProtocolOf<V extends number, O extends OpenBody>
  extends Protocol<MessageOf<V, O>> {
  decode(octets: Uint8Array, format?: WireFormat): MessageOf<V, O, DecodedAttribute>;
  encode(message: OutgoingOf<V, O>, format?: WireFormat): Uint8Array;
}

/** A message of BGP-2. */
export type Bgp2Message = MessageOf<2, OpenBody>;
