// BGP-1's messages as plain data. Opaque octets are hex.

import type { Hop, LinkType } from "@polybgp/core";
import type {
  AuthenticationInformation,
  NotificationBody,
  OutgoingNotification,
} from "@polybgp/core/toolkit";

/** What follows the header of an OPEN (§3.2). */
export interface OpenBody {
  readonly as: number;
  /** As its sender sees the link. A number is a code that the text does not define. */
  readonly linkType: LinkType | "internal" | number;
  /** Default: code 0 with no data. */
  readonly authentication?: AuthenticationInformation;
}

/** A network number, such as `10.0.0.0`. A metric of 65535 says that it is unreachable. */
export interface NetworkEntry {
  readonly network: string;
  readonly metric: number;
}

/** What follows the header of an UPDATE (§3.4). */
export interface UpdateBody {
  readonly gateway: string;
  readonly path: readonly Hop[];
  readonly networks: readonly NetworkEntry[];
}

/** A message of BGP-1. A NOTIFICATION's `code` is its opcode; only opcode 4 has a subcode. */
export type Bgp1Message = {
  readonly version: 1;
  /** Every header has it. */
  readonly holdTime: number;
} & (
  | ({ readonly type: "open" } & OpenBody)
  | ({ readonly type: "update" } & UpdateBody)
  | ({ readonly type: "notification" } & NotificationBody)
  | { readonly type: "open-confirm" | "keepalive" }
);

/** A message to encode. A NOTIFICATION needs no `data`. */
export type OutgoingMessage =
  | Bgp1Message
  | ({
      readonly version: 1;
      readonly holdTime: number;
      readonly type: "notification";
    } & OutgoingNotification);
