// The messages of BGP-2, which BGP-3 keeps but for its OPEN. Opaque octets are hex.

import type { Origin } from "@polybgp/core";
import type { AuthenticationInformation, NotificationBody } from "@polybgp/core/toolkit";

/** What follows the Version of an OPEN (§4.2). */
export interface OpenBody {
  readonly as: number;
  readonly holdTime: number;
  /** Default: code 0 with no data. */
  readonly authentication?: AuthenticationInformation;
}

/** A path attribute (§5). One that the text does not define has `data`. */
export type PathAttribute = {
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
  | { readonly code: number; readonly data: string }
);

/** What follows the header of an UPDATE (§4.3). */
export interface UpdateBody {
  /** In the order of the wire. */
  readonly attributes: readonly PathAttribute[];
  /** Network numbers, such as `10.0.0.0`. */
  readonly networks: readonly string[];
}

/** The four messages, for a version and its OPEN. */
export type MessageOf<V extends number, O extends OpenBody> = {
  readonly version: V;
  /** Where an authentication mechanism made it other than all ones. */
  readonly marker?: string;
} & (
  | ({ readonly type: "open" } & O)
  | ({ readonly type: "update" } & UpdateBody)
  | ({ readonly type: "notification" } & NotificationBody)
  | { readonly type: "keepalive" }
);

/** A message of BGP-2. */
export type Bgp2Message = MessageOf<2, OpenBody>;
